"""A member list as the cohorts of a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING

from ..commands import members as command
from ..data.grids.sources import TOTAL_LIMIT
from ..data.members.reading import Rejection
from ..report.exhibit import Exhibit
from ..report.pages.inputs.member_list import proposal_exhibit, summary_line
from ..report.terminal import headline_lines
from ..study import model
from ..study.member_lists.option_codes import NO_TERMS
from .calling import as_arguments, warn
from .frames import PathOrFrame, frame_of, opened
from .notebook import page
from .studies import Study, offered, plain

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class ImportedMembers:
    study: Study
    """With the new cohorts."""
    rejected: "DataFrame"
    """The line, cause and balance of each row that is in no cohort."""
    _shown: Exhibit
    summary: str = ""
    """Such as "2,981 members, 412.6 million; 19 left out as deceased"."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    """How many people, by cause: "deceased" or "no longer members"."""

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._shown.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        # The command lists these rows, whereas a script would pass them by.
        count = len(self.rejected)
        left_out = [f"Rows rejected, and so in no cohort: {count:,}. See .rejected for the causes."]
        return (*(left_out if count else ()), *self._shown.warnings)

    def __repr__(self) -> str:
        record = self.study.member_imports[-1]
        return (
            f"<ImportedMembers: members {record.members:,}, cohorts {record.cohorts}, "
            f"rows rejected {record.rejected:,}>"
        )

    def _repr_html_(self) -> str:
        shown = self._shown
        return page(shown.title, [*headline_lines(shown), *self.notes], self.warnings, shown.tables)


def import_members(
    study: model.Study,
    members: PathOrFrame,
    *,
    valuation_date: date | str | None = None,
    add: bool = False,
    options: Mapping[str, Mapping[str, float | bool | str]] | None = None,
    **flags: str | float | list[str] | None,
) -> ImportedMembers:
    """Group a file or a frame, with a row for each member, into the study's cohorts.

    Keywords are the flags of `lifepool members`, such as `female`, `age_band` and `male_code`.
    `options` gives each option code's terms, as in {"J": {"spouse_share": 0.6}, "S": {}}.
    """
    place, sources = opened(members, workbook_limit=TOTAL_LIMIT)
    day = valuation_date.date() if isinstance(valuation_date, datetime) else valuation_date
    coded = [
        f"{code}:{','.join(f'{term}={value}' for term, value in terms.items()) or NO_TERMS}"
        for code, terms in (options or {}).items()
    ]
    keywords = {"valuation_date": day, "add": add, "option": coded, **flags}
    arguments = as_arguments(command.configure, [place], keywords)
    grids = [grid for source in sources for grid in source.grids()]
    proposal = command.proposed(arguments, plain(study), grids)
    rejected = frame_of(proposal.members.rejected, Rejection._fields)
    imported = ImportedMembers(
        offered(proposal.study),
        rejected,
        proposal_exhibit(proposal),
        summary_line(proposal.members),
        proposal.members.left_out,
    )
    warn(imported.warnings)
    return imported
