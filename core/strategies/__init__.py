"""How much is held in equity? Each `strategy` has a file; a new one joins `STRATEGIES`."""

from ..spec import Family
from .constant import Constant
from .glide_path import GlidePath
from .merton import Merton
from .target_volatility import TargetVolatility

STRATEGIES = Family("kind", "Rule", (Constant, TargetVolatility, GlidePath, Merton))
