"""A block's cells become labelled figures, each with its age, year and line."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest

import numpy as np

from ...arrays import Flags, Floats, Ints
from ..columns.heading import squeezed
from ..grids.grid import Row, quoted
from ..grids.numbers import DECIMAL_MARKS, BadCell, UnclearMark, decimal_mark, parse_numbers
from ..questions import OVERRULE, YES, Answers, question_at
from ..series import UNSPECIFIED
from .contents import sex_of
from .labels import Labeller, meaning
from .layout import Block
from .phrases import with_sexes_spelled
from .picks import Indicated, indicator_columns
from .roles import FIGURES, Role, combined
from .scales import scaled, which_scale
from .spans import NO_YEAR, Span, parse_age, parse_year

MARKS = {"": 0, "+": 1, "-": -1, "/": 2}
_LABEL_KEYS = ("population", "sex", "kind")
_LARGEST = 1e15
_NIL = ("", "-", "–", "—")
_UPPER = dict.fromkeys(("1", "l", "tl", "lower"), 0) | dict.fromkeys(("2", "u", "tu", "upper"), 1)

Label = tuple[str, str, str, str]
"""Population, sex, kind and quantity."""
_Stated = tuple[str, str, str, Role]
"""What a row's own cells say of its population, sex and kind, and of its figures."""


@dataclass(frozen=True)
class Figures:
    """Parallel arrays. `ages` and `years` have a row of first value, width and mark for each."""

    values: Floats
    ages: Ints
    years: Ints
    triangles: Ints
    """0 for a square or a lower Lexis triangle, and 1 for an upper one."""
    lines: Ints
    nil: Flags
    """Whether the cell is empty or a dash."""

    def __getitem__(self, chosen: Ints) -> "Figures":
        return Figures(*(array[chosen] for array in vars(self).values()))

    @staticmethod
    def joined(parts: Sequence["Figures"]) -> "Figures":
        return Figures(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))


def _by_column(rows: list[Row], least: int) -> list[Sequence[str]]:
    lines = [row.cells for row in rows]
    columns: list[Sequence[str]]
    if len(set(map(len, lines))) == 1:  # Slices make no garbage, and so are several times faster.
        flat, width = [*chain.from_iterable(lines)], len(lines[0])
        columns = [flat[at::width] for at in range(width)]
    else:
        columns = [*zip_longest(*lines, fillvalue="")]
    return columns + [("",) * len(rows)] * (least - len(columns))


class Tabulator:
    def __init__(
        self, block: Block, indicated: Indicated, labeller: Labeller, answers: Answers
    ) -> None:
        self._indicated = indicated
        self._block, self._labeller, self._answers = block, labeller, answers
        self._columns, self._grid = block.columns, block.columns.grid
        self._lines = np.array([row.line for row in block.rows])
        self._cells = _by_column(block.rows, len(block.columns.roles))
        self.notes: list[str] = []

    def figures(self) -> Iterator[tuple[Label, Figures]]:
        columns = self._columns
        roles = {at: columns.roles[at] for at in columns.at(FIGURES)}
        groups = self._groups()
        dated = bool(columns.at("year") or columns.at("cohort"))
        dated = dated or any(role.year for role in roles.values())
        # Labels come first: a table of something else should raise a question, not a fault.
        labels = {
            (at, stated): self._label(role, stated, dated)
            for at, role in roles.items()
            for stated in groups
        }
        mark, years = self._mark(), self._years()
        ages = {at: self._ages(at) for at in columns.at("age")}
        for at, role in roles.items():
            beside = max((age for age in ages if age < at), default=min(ages, default=0))
            own_ages = self._repeated(role.age) if role.age else ages[beside]
            if role.year or years is None:
                own_years = self._repeated(role.year or self._labeller.year())
            else:
                own_years = years
            triangles = self._triangles(own_ages, own_years)
            values = self._values(at, mark)
            own_ages = own_ages + np.array([role.later, 0, 0])
            nil = np.isnan(values)
            nil[nil] = [self._cells[at][row] in _NIL for row in np.flatnonzero(nil).tolist()]
            whole = Figures(values, own_ages, own_years, triangles, self._lines, nil)
            if (stray := np.flatnonzero((own_ages[:, 1] == 0) & ~np.isnan(values))).size:
                raise self._grid.refusal(self._lines[stray[0]], "a figure has no age. Add it.")
            for stated, rows in groups.items():
                label, part = labels[at, stated], whole[rows[own_ages[rows, 1] > 0]]
                meant = replace(combined(role, stated[3]), quantity=label[3])
                values, notes = scaled(
                    self._block, meant, part.values, self._cells[at], self._answers
                )
                self.notes += notes
                part = replace(part, values=values)
                self._check(label[3], part, at)
                yield label, part

    def _groups(self) -> dict[_Stated, Ints]:
        """Sort the rows by what their own cells say."""
        places = [self._columns.at(key) for key in _LABEL_KEYS]
        indicators = [self._cells[at] for at in indicator_columns(self._columns)]
        count = len(self._lines)
        if not any(places) and not indicators:
            return {("", "", "", self._indicated[()]): np.arange(count)}
        spelled: dict[tuple[str, ...], list[int]] = {}
        keys = (self._cells[at[0]] if at else [""] * count for at in places)
        for index, spelling in enumerate(zip(*keys, *indicators, strict=True)):
            spelled.setdefault(spelling, []).append(index)
        written = [*{spelling[1] for spelling in spelled}]
        sexes = dict(zip(written, map(sex_of, with_sexes_spelled(written)), strict=True))
        groups: dict[_Stated, list[int]] = {}
        names: dict[str, str] = {}
        for (population, sex, kind, *indicator), rows in spelled.items():
            place = self._grid.place(self._lines[rows[0]])
            sex = sexes[sex] or meaning("sex", sex, place) if places[1] else ""
            kind = meaning("kind", kind, place) if places[2] else ""
            population = " ".join(population.split())
            if places[0]:
                population = names.setdefault(population.casefold(), population or UNSPECIFIED)
            stated = population, sex, kind, self._indicated[tuple(indicator)]
            groups.setdefault(stated, []).extend(rows)
        return {stated: np.sort(rows) for stated, rows in groups.items()}

    def _label(self, role: Role, stated: _Stated, dated: bool) -> Label:
        labeller, indicated = self._labeller, stated[3]
        quantity = labeller.quantity(role, indicated.quantity)
        kind = labeller.kind(stated[2], dated=dated)
        population = stated[0] or labeller.population()
        if table := combined(role, indicated).table:
            population = table if population == UNSPECIFIED else f"{population}, {table}"
        return population, labeller.sex(role, stated[1] or indicated.sex), kind, quantity

    def _mark(self) -> str:
        if (given := self._answers.get("decimal")) and given not in DECIMAL_MARKS:
            raise question_at(self._grid.name, "That is no decimal mark.", "decimal", DECIMAL_MARKS)
        figures = (self._cells[at] for at in self._columns.at(FIGURES))
        found = decimal_mark(chain(*figures)) or decimal_mark(chain(*self._cells))
        if found and self._answers.get(OVERRULE) != YES:
            return found
        # Where commas part the cells, a bare 1.234 cannot be from a place that writes 1,234.
        plain = self._grid.separator == "," and not any("," in "".join(c) for c in self._cells)
        return given or found or ("point" if plain else "")

    def _values(self, at: int, mark: str) -> Floats:
        try:
            return parse_numbers(self._cells[at], mark)
        except UnclearMark as error:
            place = self._grid.place(self._lines[error.index])
            question = f"{error} Is the decimal mark a point or a comma?"
            raise question_at(place, question, "decimal", DECIMAL_MARKS) from None
        except BadCell as error:
            raise self._grid.refusal(self._lines[error.index], str(error)) from None

    def _check(self, quantity: str, part: Figures, at: int) -> None:
        largest = 1 if quantity == "probability" else _LARGEST
        for index in np.flatnonzero((part.values < 0) | (part.values > largest))[:1]:
            line = part.lines[index]
            cell = quoted(self._cells[at][np.searchsorted(self._lines, line)])
            if part.values[index] < 0:
                cause = "is negative. Correct it, or write . if it is missing."
            elif quantity == "probability":
                cause = "is a probability above 1. Check the quantity, and give it per person."
                self._ask_scale(part, f"{cell} is a probability above 1.", line)
            else:
                cause = "is too large for a count or a rate. Correct it."
            raise self._grid.refusal(line, f"{cell} {cause}")

    def _ask_scale(self, part: Figures, cause: str, line: int) -> None:
        """One figure above 1 is a slip, but many are a unit."""
        if 4 * (part.values > 1).sum() > (part.values >= 0).sum():
            largest = float(np.nanmax(part.values))
            if question := which_scale(self._grid.place(line), cause, largest):
                raise question

    def _spans(self, at: int, parse: Callable[[str], Span]) -> Ints:
        cells = self._cells[at]
        codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        spans = []
        for cell in codes:
            try:
                first, width, mark = parse(cell)
            except BadCell as error:
                raise self._grid.refusal(self._lines[cells.index(cell)], str(error)) from None
            spans.append((first, width, MARKS[mark]))
        return np.array(spans)[list(map(codes.__getitem__, cells))]

    def _repeated(self, span: Span) -> Ints:
        return np.tile([span.first, span.width, MARKS[span.mark]], (len(self._lines), 1))

    def _ages(self, at: int) -> Ints:
        # Of tables side by side one may be the shorter: an empty age has no width.
        alone = len(self._columns.at("age")) == 1
        ages = self._spans(at, lambda cell: parse_age(cell) if cell or alone else Span(0, 0))
        for flags in self._columns.at("open"):
            ages[[cell.lower() in ("true", "t", "1") for cell in self._cells[flags]], 2] = 1
        return ages

    def _years(self) -> Ints | None:
        columns = self._columns
        for at in columns.at("year") + columns.at("cohort"):
            if columns.at("kind"):  # Our own CSV leaves the year of an undated table empty.
                return self._spans(at, lambda cell: parse_year(cell) if cell else NO_YEAR)
            return self._spans(at, parse_year)
        return None

    def _triangles(self, ages: Ints, years: Ints) -> Ints:
        if not (self._columns.at("year") and self._columns.at("cohort")):
            for at in self._columns.at("triangle"):
                return np.array([_UPPER.get(squeezed(cell), 0) for cell in self._cells[at]])
            return np.zeros(len(self._lines), dtype=np.int64)
        (at,) = self._columns.at("cohort")
        born = self._spans(at, lambda c: parse_year(c) if c[:1].isdigit() else NO_YEAR)[:, 0]
        triangles = np.where(born > 0, years[:, 0] - ages[:, 0] - born, 0)
        single = (ages[:, 1] == 1) & (years[:, 1] == 1) & (ages[:, 2] == 0)
        for index in np.flatnonzero(single & ((triangles < 0) | (triangles > 1)))[:1]:
            raise self._grid.refusal(
                self._lines[index],
                f"nobody born in {born[index]} is aged {ages[index, 0]} in {years[index, 0]}. "
                "Correct the line, or leave out the column of cohorts.",
            )
        return triangles.clip(0, 1)
