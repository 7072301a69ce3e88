"""Rules for sharing what the dead leave, a file each. A new rule joins `RULES`."""

from .common_adjustment import COMMON_ADJUSTMENT
from .group import GROUP
from .overlay import OVERLAY
from .rule import by_key

RULES = by_key(GROUP, COMMON_ADJUSTMENT, OVERLAY)
