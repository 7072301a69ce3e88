"""Investment strategies, a file each. A new strategy joins `STRATEGIES`."""

from ..spec import Family
from .constant import Constant
from .glide_path import GlidePath
from .merton import Merton
from .target_volatility import TargetVolatility

STRATEGIES = Family("kind", "Rule", (Constant, TargetVolatility, GlidePath, Merton))
