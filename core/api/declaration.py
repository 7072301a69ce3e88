"""A live pool's yearly adjustment."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from ..analysis.declaration import ahead, outcome
from ..commands import declare as command
from ..data.grids.sources import TOTAL_LIMIT
from ..data.questions import YES
from ..files import check_outputs
from ..report import new_incomes
from ..report.pages.declaration import declaration_exhibit
from ..report.pages.declared_deaths import deaths_exhibit
from ..report.terminal import headline_lines
from ..study import model
from .calling import AnyPath, as_arguments, warn
from .frames import PathOrFrame, frame_of, opened
from .notebook import page
from .studies import Study, offered, plain

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Declaration:
    _declared: outcome.Declaration
    _inputs: tuple[Path, ...]

    @property
    def adjustment(self) -> float:
        """A fraction: the change in the incomes of those who were members throughout."""
        return self._declared.adjustment

    @property
    def causes(self) -> dict[str, float]:
        """Factors, which multiply to one plus the adjustment."""
        return self._declared.causes._asdict()

    @property
    def funding_ratio(self) -> float:
        """What this declaration leaves to the next."""
        return self._declared.funding_ratio

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._declared.notes, *self._declared.payroll.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._declared.warnings)

    def to_frame(self) -> "DataFrame":
        """Return each yearly income that goes on, before and after, to the cent."""
        own = self._declared
        incomes = (own.old_incomes.round(2).tolist(), own.new_incomes.tolist())
        rows = zip(own.ids, *incomes, new_incomes.payees(own), strict=True)
        return frame_of(rows, ("id", "old_income", "new_income", "paid_to"))

    def deaths_frame(self) -> "DataFrame":
        """Return actual and expected deaths. A row with no sex or no ages is for all of them."""
        rows = (
            (each.sex, *(each.ages or (None, None)), each.members, by, *deaths[:2], *deaths.ratio)
            for each in self._declared.experience
            for by, deaths in (("count", each.by_count), ("income", each.by_income))
        )
        group = ("sex", "first_age", "last_age", "members", "by")
        return frame_of(rows, (*group, "actual", "expected", "ratio", "low", "high"))

    def write_csv(self, path: AnyPath, *, bom: bool = False) -> None:
        """Write the administrator's file of new incomes."""
        check_outputs([Path(path)], self._inputs)
        new_incomes.write_new_incomes(self._declared, Path(path), bom)

    def write_workbook(self, path: AnyPath, *, checking_sheet: bool = False) -> None:
        """Write the trustees' workbook. Only its checking sheet holds personal data."""
        from ..report.excel.declaration import write_declaration  # openpyxl is slow to import.

        check_outputs([Path(path)], self._inputs)
        write_declaration(self._declared, Path(path), checking_sheet)

    def look_ahead(self) -> Study:
        """Return the declared position as a study, to simulate the coming adjustments."""
        return offered(ahead.look_ahead(self._declared))

    def __repr__(self) -> str:
        closes, count = self._declared.request.closes, len(self._declared.paid)
        return f"<Declaration at {closes}: {self.adjustment:+z.2%}, incomes {count:,}>"

    def _repr_html_(self) -> str:
        shown, deaths = declaration_exhibit(self._declared), deaths_exhibit(self._declared)
        lines = [*headline_lines(shown), *shown.findings, *shown.notes]
        return page(shown.title, lines, self.warnings, [*shown.tables, *deaths.tables])


def declare(
    study: model.Study,
    members: PathOrFrame,
    *,
    opens: date | str,
    closes: date | str,
    assets: float,
    net_return: float | str,
    funding_ratio: float | str = 1.0,
    previous_study: model.Study | None = None,
    **flags: str | float | bool | list[str] | None,
) -> Declaration:
    """Work out the new incomes of a file or a frame, with a row for each member in the period.

    Other keywords are the flags of `lifepool declare`, such as `female` and `income_per`.
    """
    place, sources = opened(members, workbook_limit=TOTAL_LIMIT)
    first, last = (day.date() if isinstance(day, datetime) else day for day in (opens, closes))
    figures = {"from": first, "to": last, "assets": assets, "return": net_return}
    if flags.get("trust_assets") is True:
        flags["trust_assets"] = YES
    keywords = {**figures, "funding_ratio": funding_ratio, **flags}
    arguments = as_arguments(command.configure_inputs, [place], keywords)
    grids = [grid for source in sources for grid in source.grids()]
    previous = None if previous_study is None else plain(previous_study)
    declared = command.declared(arguments, plain(study), previous, grids)
    warn(declared.warnings)
    return Declaration(declared, tuple({grid.path.absolute() for grid in grids}))
