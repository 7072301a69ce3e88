"""What a kind of list tells the code that finds its table and its columns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple


class Fit(Enum):
    """How well a heading names a role."""

    USUAL = auto()
    UNUSUAL = auto()
    """Another name for it, which gives way to a usual one."""
    LOOSE = auto()
    """It serves, unless any other column may be meant: "Amount"."""
    QUALIFIED = auto()
    """As LOOSE, with words that call for a warning: "Opening balance"."""
    HINT = auto()
    """It is never taken unasked: "Total"."""
    OTHER = auto()
    """It says that it is something else: "Loan balance"."""


class Meaning(NamedTuple):
    role: str = ""
    fit: Fit = Fit.USUAL

    @property
    def taken_for(self) -> str:
        return "" if self.fit in (Fit.HINT, Fit.OTHER) else self.role


@dataclass(frozen=True)
class Vocabulary:
    titles: Mapping[str, str]
    """Of each role. The answer `ROLE-column` chooses its column."""
    telling: frozenset[str]
    """The roles by which the row of headings is known."""
    needs: str
    """What each row must give, in words."""
    meaning: Callable[[str], Meaning]
    """Of a heading."""
    refined: Callable[[Meaning, str, Sequence[str] | None], Meaning]
    """The same, given the heading and, if they are few, the column's labels."""
    shared: frozenset[str] = frozenset()
    """The roles that several columns may have at once."""
    better: Mapping[str, str] = field(default_factory=dict)
    """For a role, another that makes it needless."""
