"""Rules for sharing what the dead leave, a file each. A new rule joins `RULES`."""

from core.sharing.common_adjustment import COMMON_ADJUSTMENT
from core.sharing.group import GROUP
from core.sharing.overlay import OVERLAY

RULES = {rule.key: rule for rule in (GROUP, COMMON_ADJUSTMENT, OVERLAY)}
