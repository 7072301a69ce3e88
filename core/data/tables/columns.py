"""Giving each column its role, from its headings, its neighbours and its first cells."""

import re
from dataclasses import dataclass, field, replace

from ..columns.heading import squeezed, words
from ..grids.grid import Grid, Row, Unsuitable, quoted
from ..grids.numbers import MISSING, is_number
from ..questions import Answers, Question, question_at
from .description import EXPECTANCY
from .header import Header
from .roles import FIGURES, SKIP, USAGE, Role, given_role, headed_role
from .spans import as_age, as_year
from .vocabulary import OTHER_FUNCTIONS, QUANTITY_WORDS, SEX_WORDS

_SAMPLE_ROWS = 300
_TRANSFORMED = re.compile(r"log|^ln|000|thousand|initial|%|improv|surviv", re.IGNORECASE)
"""Headings of figures that are not what a title or a name would have them be."""
_LIKELY_COLUMNS = {
    (True, 3): ("year,age,value", "cohort,age,value"),
    (True, 4): ("year,age,deaths,exposure", "year,age,exposure,deaths", "year,age,female,male"),
    (True, 5): ("year,age,female,male,total", "cohort,age,female,male,total"),
    (False, 3): ("age,male,female", "age,female,male", "age,deaths,exposure"),
}


@dataclass
class Columns:
    """The roles as far as they are understood, which a preview shows even if they will not do."""

    grid: Grid
    header: Header
    roles: list[Role] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    life_table: bool = False
    given: bool = False
    """Whether the user named the columns."""

    def at(self, key: str) -> list[int]:
        return [index for index, role in enumerate(self.roles) if role.key == key]

    def assign(self, answers: Answers) -> None:
        self._sample = self.grid.rows[self.header.start : self.header.start + _SAMPLE_ROWS]
        self._names = [[*filter(None, names)] for names in zip(*self.header.tiers, strict=True)]
        self._words = [squeezed(names[-1]) if names else "" for names in self._names]
        self.life_table = any(
            word in ("lx", "nlx", "numberoflives", "survivors") for word in self._words
        )
        if self.header.tiers:
            self.roles = [_merged(names) for names in self._names]
            self._weigh_neighbours()
            self._weigh_cells()
            self._weigh_shape()
        if named := answers.get("columns"):
            self._take(named)
        elif self.header.tiers:
            self._spread_bands()
            self._drop_repeated_keys()
            self._settle_doubts(answers)
        else:
            self._without_header()
        self._check()

    def question(self, text: str, *options: str) -> Question:
        return question_at(self.grid.place(self.header.line), text, "columns", options, USAGE)

    def alternative(self, index: int, name: str) -> str:
        """Name the columns with one changed, leaving a wide table's others to its header."""
        names = [name if at == index else str(role) for at, role in enumerate(self.roles)]
        wide = [at for at, role in enumerate(self.roles) if role.year or role.age]
        return ",".join(names[: wide[0]] if len(wide) > 3 and wide[0] > index else names)

    def _cells(self, index: int) -> list[str]:
        cells = (row.cell(index) for row in self._sample if _is_long(row))
        return [cell for cell in cells if cell.lower() not in MISSING]

    def _holds_numbers(self, index: int) -> bool:
        cells = self._cells(index)[:20]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def _weigh_neighbours(self) -> None:
        present = set(self._words)
        quantities = {role.quantity for role in self.roles}
        is_table = self.life_table or "probability" in quantities
        sexes = {role.sex for role in self.roles}
        named_ages = [at for at in self.at("age") if self._words[at] != "x"]
        for index, (word, role) in enumerate(zip(self._words, self.roles, strict=True)):
            if word == "x" and named_ages and len(self._names[index]) == 1:
                role = SKIP if index < named_ages[0] or len(self.at(FIGURES)) else Role(FIGURES)
            elif word == "mx" and "nx" in present and is_table:
                role = SKIP  # Beside Nx, Mx is a commutation function.
            elif word in ("m", "f", "t") and {"m", "f"} <= present:
                role = Role(FIGURES, SEX_WORDS[word], _merged(self._names[index][:-1]).quantity)
            elif self.life_table and (word == "personyears" or role.quantity == "deaths"):
                # A life table's own deaths and years lived are of its radix, not of people.
                real = "exposure" in quantities and "personyears" not in present
                role = role if real else SKIP
            elif not is_table and word == "dx" and (present & {"ex"} or "exposure" in quantities):
                role = replace(role, key=FIGURES, quantity="deaths")
            elif not is_table and word in ("e", "ex") and present & {"d", "dx", "deaths"}:
                role = replace(role, key=FIGURES, quantity="exposure")
            elif word in ("female1", "male1", "total1") and f"{word[:-1]}2" in present:
                role = Role(FIGURES, word[:-1], "population")  # HMDHFDplus: 1 January.
            elif role.sex == "total" and role.quantity and not sexes & {"female", "male"}:
                role = replace(role, sex="")  # "Total deaths" may be a total over anything.
            self.roles[index] = role

    def _weigh_cells(self) -> None:
        for index, (word, role) in enumerate(zip(self._words, self.roles, strict=True)):
            if role.key not in ("", "population", "year") and word != "pop":
                continue
            found = {squeezed(cell) for cell in set(self._cells(index))}
            if word in ("population", "pop"):
                counts = self._holds_numbers(index)
                role = Role(FIGURES, role.sex, "population") if counts else Role("population")
            elif word in ("time", "period") and not any(map(as_year, self._cells(index))):
                role = SKIP
            elif role.key or not found:
                continue
            elif found <= SEX_WORDS.keys() and not self.at("sex") and found - {"t", "b", "all"}:
                role = Role("sex") if found - {"m", "f"} or found == {"m", "f"} else SKIP
            elif found & QUANTITY_WORDS.keys() - {"m", "d", "q"} and not self.at("quantity"):
                unnamed = any(r.key == FIGURES and not r.quantity for r in self.roles)
                role = Role("quantity") if unnamed else SKIP
            self.roles[index] = role

    def _weigh_shape(self) -> None:
        """In a table with a column for each year or age, find the other of the two."""
        by_year = [at for at, role in enumerate(self.roles) if role.year]
        by_age = [at for at, role in enumerate(self.roles) if role.age]
        if self.at("age") or len(by_year) > len(by_age):
            for index in by_age:  # A heading such as pandas' 0.
                self.roles[index] = SKIP
            wide, key, read = by_year, "age", as_age
        else:
            wide, key, read = by_age, "year", as_year
        if not wide:
            return
        if len(wide) > 2:
            for index in set(self.at(FIGURES)) - set(wide):
                self.roles[index] = SKIP
        if not self.at(key) and not (key == "year" and self.at("cohort")):
            for index in reversed(range(wide[0])):
                cells = self._cells(index)[:3]
                if cells and all(map(read, cells)):
                    self.roles[index] = Role(key)
                    self.notes.append(f"Column {index + 1} was read as the {key}.")
                    break

    def _spread_bands(self) -> None:
        """A heading in an upper tier covers the columns to its right, up to the next."""
        figures = self.at(FIGURES)
        for tier in self.header.tiers[:-1]:
            bands = {at: headed_role(cell) for at, cell in enumerate(tier) if cell}
            starts = [at for at, band in bands.items() if band.key == FIGURES]
            for index in figures if starts else ():
                band = bands.get(max((at for at in bands if at <= index), default=-1), SKIP)
                if index < starts[0] and len(starts) > 1:
                    raise self.question(
                        f"It is not clear which columns {quoted(tier[starts[0]])} stands over."
                    )
                if band.key == FIGURES and not tier[index]:
                    self.roles[index] = _combined(self.roles[index], band)

    def _drop_repeated_keys(self) -> None:
        figures = self.at(FIGURES)
        for key in ("age", "year", "cohort", "sex", "population"):
            first, *others = self.at(key) or [0]
            for index in others:
                if (
                    key == "age"
                    and any(first < at < index for at in figures)
                    and index < figures[-1]
                ):
                    continue  # Tables side by side, each with its own ages.
                if key == "population" or self._starts(first) == self._starts(index):
                    self.roles[index] = SKIP

    def _starts(self, index: int) -> list[object]:
        spans = ((as_age(cell) or as_year(cell), cell) for cell in self._cells(index))
        return [span.first if span else squeezed(cell)[:1] for span, cell in spans]

    def _settle_doubts(self, answers: Answers) -> None:
        unknown = [at for at, role in enumerate(self.roles) if role == SKIP and self._words[at]]
        if not self.at(FIGURES):
            self._adopt_only_figures(unknown)
        dated = self.at("year") or self.at("cohort") or any(role.year for role in self.roles)
        quantities = {role.quantity for role in self.roles}
        for index in self.at(FIGURES):
            role = self.roles[index]
            loose = {"rate", "rates"} & {*words(" ".join(self._names[index]))}
            exact = "central" in self._words[index] or "probability" in quantities
            if role.quantity == "rate" and loose and not (dated or exact or "deaths" in quantities):
                self.roles[index] = replace(role, quantity="")  # Here it may well mean qx.
            if role.quantity == "population" and quantities & {"deaths", "exposure"} == {"deaths"}:
                self.roles[index] = replace(role, quantity=self._population_is(answers))
        for index in self.at("age") if any(role.year for role in self.roles) else ():
            cells = self._cells(index)
            numbered = cells == [str(number + 1) for number in range(len(cells))]
            if numbered and "age" not in words(" ".join(self._names[index])):
                raise self.question(
                    f"Column {index + 1} counts 1, 2, 3…, as row numbers do. If these are not "
                    "the ages, add a column of ages. Are they the ages?",
                    self.alternative(index, "age"),
                )
        if unused := [self._names[at][-1] for at in unknown if self.roles[at] == SKIP]:
            self.notes.append(f"Columns left out: {', '.join(dict.fromkeys(unused))}.")

    def _adopt_only_figures(self, unknown: list[int]) -> None:
        if {"ex", "e0", "lifeexpectancy"} & {*self._words} and not self.life_table:
            raise Unsuitable(f"{self.grid.place(self.header.line)}: this is {EXPECTANCY}")
        numeric = [at for at in unknown if self._holds_numbers(at) and at > self._last_key()]
        if len(numeric) == 1:
            (index,) = numeric
            name = self._names[index][-1]
            if self._words[index] not in OTHER_FUNCTIONS and not _TRANSFORMED.search(name):
                self.roles[index] = Role(FIGURES)
                self.notes.append(f"The figures were taken from the column {quoted(name)}.")

    def _last_key(self) -> int:
        return max(self.at("age") + self.at("year") + self.at("cohort"), default=0)

    def _population_is(self, answers: Answers) -> str:
        if self.at("year") and (self.at("cohort") or self.at("triangle")):
            return "population"  # By Lexis triangle, the figures themselves tell.
        answer = QUANTITY_WORDS.get(squeezed(answers.get("quantity") or ""))
        if answer in ("exposure", "population"):
            return answer
        raise question_at(
            self.grid.place(self.header.line),
            "Beside deaths, a population may be the years lived or a mid-year estimate (exposure), "
            "or a head count on 1 January (population). Which is it?",
            "quantity",
            ("exposure", "population"),
        )

    def _take(self, columns: str) -> None:
        names = [name.strip() for name in columns.split(",")]
        roles = []
        for name in names:
            if (role := given_role(name)) is None:
                raise self.question(f"{quoted(name)} is no known column.")
            roles.append(role)
        rest = self.roles[len(roles) :]
        if any(role.year or role.age for role in rest):
            roles += rest
        self.roles, self.notes, self.given = roles, [], True
        cells = self._sample[0].cells
        if len(roles) > max(len(cells), len(self._names)) or any(cells[len(roles) :]):
            raise self.question(f"The table has {len(cells)} columns, but {len(roles)} are named.")

    def _without_header(self) -> None:
        cells, title = self._sample[0].cells, self.header.title
        self.roles = [SKIP] * len(cells)
        if title and len(title[-1].cells) == len(cells) and self.grid.separator != " ":
            self.roles = [headed_role(cell) for cell in title[-1].cells]
            place = self.grid.place(title[-1].line)
            raise question_at(place, "No column is headed Age.", "columns", usage=USAGE)
        if len(cells) == 2 and all(as_age(row.cells[0]) for row in self._sample[:3]):
            self.roles = [Role("age"), Role(FIGURES)]
            self.notes.append("The table has no header. Its first column was read as the age.")
            return
        is_year = as_year(cells[0]) is not None
        options = _LIKELY_COLUMNS.get((is_year, len(cells)), ())
        options = options if is_year or as_age(cells[0]) else ()
        raise self.question("No header names the columns. What do they hold?", *options)

    def _check(self) -> None:
        figures = [self.roles[at] for at in self.at(FIGURES)]
        if not figures:
            raise self.question("No column is headed deaths, exposure, mx, qx or a sex.")
        if not self.at("age") and not all(role.age for role in figures):
            raise self.question("No column is headed Age.")
        if (self.at("year") and any(role.year for role in figures)) or (
            self.at("age") and any(role.age for role in figures)
        ):
            raise self.question("Both a column and the headings give the years or the ages.")
        seen: dict[tuple[Role, int], int] = {}
        for index, role in enumerate(self.roles):
            panel = sum(at < index for at in self.at(FIGURES)) if role.key == "age" else 0
            same = (replace(role, ages="", per=1), panel)
            if role != SKIP and seen.setdefault(same, index) != index:
                raise self.question(
                    f"The columns {seen[same] + 1} and {index + 1} are duplicates: "
                    f"both stand for {quoted(str(role))}."
                )


def _is_long(row: Row) -> bool:
    return any(row.cells[1:])


def _combined(role: Role, other: Role) -> Role:
    return Role(
        FIGURES,
        role.sex or other.sex,
        role.quantity or other.quantity,
        role.year or other.year,
        role.age or other.age,
        max(role.per, other.per),
        role.ages or other.ages,
    )


def _merged(names: list[str]) -> Role:
    """Join a column's headings. An unknown one below a band, such as lx, leaves it out."""
    names = names[:1] + [name for name in names[1:] if name.lower().strip("()") != "years"]
    roles = [headed_role(name) for name in names]
    if keys := [role for role in roles if role.key not in ("", FIGURES)]:
        return keys[-1]
    figures = [role for role in roles if role.key == FIGURES]
    if not figures:
        return SKIP
    merged = figures[-1]
    for role in figures[:-1]:
        merged = _combined(merged, role)
    if roles[-1] == SKIP:
        if not merged.quantity and not _is_unit(names[-1]):
            return SKIP
        scaled = headed_role(f"qx {names[-1]}")
        if scaled == SKIP and any(sign in names[-1].lower() for sign in ("000", "thousand")):
            return SKIP
        merged = replace(merged, per=max(merged.per, scaled.per))
    return merged


def _is_unit(name: str) -> bool:
    """Whether a cell under a heading is a unit or a rule, and not a heading of its own."""
    return name[:1] in "([" or squeezed(name) in ("", "number", "count", "persons")
