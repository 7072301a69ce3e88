"""A pool of two groups over one period, which is small enough to value exactly."""

from typing import Any, Literal

from ...spec import Number, Spec, Whole, param

MOST_MEMBERS = 10_000
LEAST_CONTRIBUTION, MOST_CONTRIBUTION = 0.01, 1_000_000_000


def _members(default: int, group: str) -> Any:
    return param(
        default,
        title=f"Members in group {group}",
        help="How many members the group has at the start of the period.",
        ge=1,
        le=MOST_MEMBERS,
    )


def _survival(default: float, group: str) -> Any:
    return param(
        default,
        title=f"Survival probability in group {group}",
        help="Each member's chance of living to the second and last payment, one period on.",
        unit="%",
        gt=0,
        lt=1,
    )


def _contribution(default: float, group: str) -> Any:
    return param(
        default,
        title=f"Contribution in group {group}",
        help="What each member pays in, in any currency. Only the ratio between the groups "
        "affects the gains in percent.",
        unit="a member",
        ge=LEAST_CONTRIBUTION,
        le=MOST_CONTRIBUTION,
    )


class TwoGroups(Spec):
    label = "Two groups, exactly"

    members_a: Whole = _members(10, "A")
    survival_a: Number = _survival(0.9, "A")
    contribution_a: Number = _contribution(1.0, "A")
    members_b: Whole = _members(1, "B")
    survival_b: Number = _survival(0.9, "B")
    contribution_b: Number = _contribution(10.0, "B")
    varied: Literal[
        "members_a", "survival_a", "contribution_a", "members_b", "survival_b", "contribution_b"
    ] = param(
        "contribution_b",
        title="Charts vary",
        help="The input along the horizontal axis. The other five stay as they are set.",
        choices={
            f"{name}_{group.lower()}": f"{title} in group {group}"
            for group in "AB"
            for name, title in (
                ("members", "Members"),
                ("survival", "Survival probability"),
                ("contribution", "Contribution"),
            )
        },
    )
