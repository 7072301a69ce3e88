"""A named set of changes to a study."""

from typing import Any

from core.spec import Name, Spec, param

BASE_SCENARIO = "Base"


class Scenario(Spec):
    name: Name = param(title="Name", help="What charts and reports call this scenario.")
    set: dict[str, Any] = {}  # noqa: RUF012  Pydantic copies a default.
    """New values by dotted key."""
