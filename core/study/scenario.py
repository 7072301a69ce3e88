"""A named set of changes to a study."""

from typing import Any

from core.spec import Name, Spec, param

BASE_SCENARIO = "Base"
WHOLE_STUDY = (
    ("name",),
    ("scenarios",),
    ("analyses",),
    ("report",),
    ("illustration",),
    ("run", "quantiles"),
)
"""What is the same in every scenario."""


class Scenario(Spec):
    name: Name = param(title="Name", help="What charts and reports call this scenario.")
    set: dict[str, Any] = {}  # noqa: RUF012  Pydantic copies a default.
    """New values by dotted key."""
    unset: tuple[str, ...] = ()
    """Dotted keys that go back to their defaults."""
