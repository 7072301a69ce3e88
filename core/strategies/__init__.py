"""Investment strategies, a file each. A new strategy joins `STRATEGIES`."""

from core.spec import Family
from core.strategies.constant import Constant
from core.strategies.glide_path import GlidePath
from core.strategies.merton import Merton
from core.strategies.target_volatility import TargetVolatility

STRATEGIES = Family("kind", "Rule", (Constant, TargetVolatility, GlidePath, Merton))
