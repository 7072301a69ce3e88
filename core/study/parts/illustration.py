"""Whom the member illustration is for. Changing this needs no new run of the study."""

from ...mortality.basis import OLDEST_AGE
from ...spec import Number, Spec, Whole, param


class Illustration(Spec):
    label = "Member illustration"

    age: Whole | None = param(
        None,
        title="Member's age",
        ge=0,
        lt=OLDEST_AGE,
        blank="the cohort's",
        start=65,
        help="The member's exact age on joining.",
    )
    sum: Number | None = param(
        None,
        title="Sum paid in",
        ge=1e-6,
        le=1e12,
        blank="the cohort's",
        start=100_000.0,
        is_money=True,
        rounded_to=2,
        help="What is paid in on joining, a first yearly contribution included. Every amount on "
        "the page is in proportion to this, and so are later contributions.",
    )
    cohort: Whole = param(
        0,
        title="Joins with",
        ge=0,
        help="The cohort whose terms, mortality, year of joining and first payment age apply.",
    )
    strategy: Whole = param(
        0, title="Invested in", ge=0, help="The strategy that the fund follows."
    )
    spouse_age: Whole | None = param(
        None,
        title="Spouse's age",
        ge=0,
        lt=OLDEST_AGE,
        blank="same age gap",
        start=62,
        help="The spouse's exact age when the member joins, for choices with a spouse's pension.",
    )
