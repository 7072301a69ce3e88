"""How results are shown. Changing any of this needs no new run."""

from core.spec import Spec, Switch, param
from core.study.two_groups import TwoGroups


class Report(Spec):
    label = "Presentation"

    real_terms: Switch = param(
        False,
        title="In real terms",
        help="Show amounts in the money of the outset, by taking out the assumed inflation.",
    )
    reference_case: str | None = None
    """The title of the case that ratios are taken to. By default, the first."""
    two_groups: TwoGroups = TwoGroups()
