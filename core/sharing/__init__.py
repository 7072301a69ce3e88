"""Who gets what the dead leave? Each `rule` has a file; a new one joins `RULES`."""

from .common_adjustment import COMMON_ADJUSTMENT
from .group import GROUP
from .overlay import OVERLAY
from .rule import by_key

RULES = by_key(GROUP, COMMON_ADJUSTMENT, OVERLAY)
