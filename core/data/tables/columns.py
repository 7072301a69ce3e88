"""Giving each column its role, from its headings, its neighbours and its first cells."""

from dataclasses import dataclass, field, replace

from ...words import listed
from ..columns.choosing import shown
from ..columns.heading import read_heading, squeezed, words
from ..grids.grid import Grid, Unsuitable, quoted
from ..questions import Answers, Question, question_at
from ..series import COUNTS
from .bands import headed_columns
from .contents import Contents, by_contents
from .description import EXPECTANCY, describe_title
from .header import Header
from .neighbours import by_neighbours, is_life_table, is_loose_rate, without_repeated_keys
from .rivals import settle
from .roles import FIGURES, SKIP, USAGE, Role, given_role, has_words, headed_role, read_or_skipped
from .select import SELECT_NOTE, ultimate_part
from .spans import as_age, as_year
from .vocabulary import MEASURE_WORDS, OTHER, QUANTITY_WORDS, SURVIVORS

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
    doubts: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    """Each column's, with its bands and units."""

    def at(self, key: str) -> list[int]:
        return [index for index, role in enumerate(self.roles) if role.key == key]

    def assign(self, answers: Answers) -> None:
        self._first = self.grid.rows[self.header.start].cells
        self._contents = Contents(self.grid.rows, self.header.start)
        self._headed = headed_columns(self.header.tiers)
        self.headings = [each.text for each in self._headed]
        self.headed_per = 1
        """What the headings say that rates are per, where the user has named them without it."""
        self.life_table = is_life_table(self._headed)
        try:
            self._assign(answers)
        finally:
            self.roles = [read_or_skipped(r) for r in self.roles]
            self.headings += [""] * (len(self.roles) - len(self.headings))
        self._check()
        self.roles = [SKIP if role.key == "entry" else role for role in self.roles]
        self._note_left_out()

    def _note_left_out(self) -> None:
        read = {self.headings[at] for at, role in enumerate(self.roles) if role != SKIP}
        names = (
            f"column {at + 1}" if self.headings[at] in read else self.headings[at]
            for at in self.at("")
            if self.headings[at]
        )
        if unused := [*dict.fromkeys(names)]:
            self.notes.append(f"Columns left out: {', '.join(unused)}.")

    def _assign(self, answers: Answers) -> None:
        named = answers.get("columns")
        if self.header.tiers:
            roles = by_neighbours(self._headed, self._contents)
            self.roles = by_contents(self._headed, roles, self._contents)
            self._take_ultimate(ask=not named)
            self._weigh_shape()
        if named:
            self._take(named)
        elif self.header.tiers:
            self._check_bands()
            self.roles = without_repeated_keys(self.roles, self._contents)
            self._settle_rivals()
            self._settle_doubts(answers)
        else:
            self._without_header()

    def question(self, text: str, *options: str) -> Question:
        return question_at(self.grid.place(self.header.line), text, "columns", options, USAGE)

    def alternative(self, index: int, name: str) -> str:
        """Name the columns with one changed, leaving a wide table's others to its header."""
        names = self._names({index: name})
        wide = [at for at, role in enumerate(self.roles) if role.year or role.age]
        return ",".join(names[: wide[0]] if len(wide) > 3 and wide[0] > index else names)

    def with_roles(self, changed: dict[int, Role]) -> str:
        return ",".join(self._names({at: str(role) for at, role in changed.items()}))

    def _names(self, changed: dict[int, str]) -> list[str]:
        return [changed.get(at, str(read_or_skipped(role))) for at, role in enumerate(self.roles)]

    def _take_ultimate(self, *, ask: bool) -> None:
        if not (part := ultimate_part(self._headed, self.roles)):
            return
        self.roles = part.roles
        self.doubts.append(SELECT_NOTE)
        if ask and part.unclear:
            later = {at: replace(self.roles[at], later=n) for at, n in part.unclear.items()}
            raise self.question(
                "Is each ultimate rate that of the age in its row, or that of the age reached when "
                "the select period ends?",
                self.with_roles({}),
                self.with_roles(later),
            )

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
                if not self._headed[index].banded:
                    self.roles[index] = SKIP
        if not self.at(key) and not (key == "year" and self.at("cohort")):
            for index in reversed(range(wide[0])):
                cells = self._contents.cells(index)[:3]
                if cells and all(map(read, cells)):
                    self.roles[index] = Role(key)
                    self.notes.append(f"Column {index + 1} was read as the {key}.")
                    break

    def _check_bands(self) -> None:
        """A band that is centred over its columns leaves those to its left uncovered."""
        figures = [at for at in self.at(FIGURES) if self.roles[at].quantity != OTHER]
        lowest = {self._headed[at].word for at in figures}
        figures += [at for at in self.at("") if self._headed[at].word in lowest]
        for tier in self.header.tiers[:-1]:
            starts = [at for at, cell in enumerate(tier) if headed_role(cell).key == FIGURES]
            if len(starts) > 1 and any(not self._is_covered(tier, at) for at in figures):
                raise self.question(
                    f"It is not clear which columns {quoted(tier[starts[0]])} stands over."
                )

    def _is_covered(self, tier: list[str], index: int) -> bool:
        return any(cell and cell in self._headed[index].names for cell in tier[: index + 1])

    def _settle_rivals(self) -> None:
        contents, roles = self._contents, dict(enumerate(self.roles))
        # Of figures that only a name describes, those that could be rates outrank the others.
        vague = [at for at in self.at(FIGURES) if roles[at].table and not roles[at].quantity]
        if any(map(contents.holds_fractions, self.at(FIGURES) if vague else ())):
            roles |= {at: SKIP for at in vague if max(contents.numbers(at), default=0) > 1}
        for at in self.at(FIGURES):
            if (
                not contents.cells(at)
                and [*roles.values()].count(roles[at]) > 1
                and not contents.labels(at)
            ):
                roles[at] = SKIP  # SDMX files have an empty column for the label of each figure.
        if self.at("sex") and [r.sex for r in roles.values() if r.key == FIGURES] == ["total"]:
            roles = {at: replace(role, sex="") for at, role in roles.items()}  # Just a heading.
        banded = [at for at, each in enumerate(self._headed) if each.banded]
        settled = settle(roles, banded=banded, life_table=self.life_table)
        if not settled.roles:
            settled = settle(self._unnamed_figures())
        self._check_survivors(settled.roles)
        self.roles = [
            settled.roles.get(at, SKIP if role.key in ("", FIGURES) else role)
            for at, role in enumerate(self.roles)
        ]
        if rivals := settled.undecided:
            self.roles = [replace(role, table="") for role in self.roles]
            raise self.question(
                f"{listed([shown(self.headings, at) for at in rivals], 'or')} could be the "
                f"{self.roles[rivals[0]].quantity}. Which is meant?",
                *(self.with_roles({n: SKIP for n in rivals if n != at}) for at in rivals),
            )
        for at in settled.qualified:
            self._doubt_count(at, roles[at].table)
        deaths = [at for at, role in settled.roles.items() if role.quantity == "deaths"]
        if deaths and all(has_words(roles[at].table, MEASURE_WORDS) for at in deaths):
            self.doubts.append(
                "The deaths are not counted in lives: a fit is less sure than it says."
            )

    def _doubt_count(self, at: int, table: str) -> None:
        name, quantity = shown(self.headings, at), self.roles[at].quantity
        headed = self._headed[at]
        is_measured = has_words(table, MEASURE_WORDS) or table in ("10", "100")
        if is_measured or (len(headed.names) == 1 and not read_heading(headed.text).asides):
            raise self.question(
                f"{name} may be something other than the plain {quantity}. Is it meant?",
                self.with_roles({}),
            )
        self.doubts.append(f"{name} is read as the plain {quantity}. Check that it is.")

    def _unnamed_figures(self) -> dict[int, Role]:
        """With no heading that names figures, take the columns that could be tables."""
        terms = set().union(*(each.terms for each in self._headed))
        if {"ex", "e0", "lifeexpectancy"} & terms and not self.life_table:
            raise Unsuitable(f"{self.grid.place(self.header.line)}: this is {EXPECTANCY}")
        numeric = [
            at
            for at, role in enumerate(self.roles)
            if not role.key and self.headings[at] and self._contents.holds_numbers(at)
        ]
        last_key = max(self.at("age") + self.at("year") + self.at("cohort"), default=0)
        likely = [at for at in numeric if self._contents.holds_fractions(at)]
        if not likely:
            title = describe_title([*map(self.grid.text, self.header.title)])
            likely = [at for at in numeric if at > last_key]
            likely = likely if title.quantity or title.units or len(likely) == 1 else []
        if len(likely) == 1:
            name = quoted(self.headings[likely[0]])
            self.notes.append(f"The figures were taken from the column {name}.")
        return {
            at: replace(self.roles[at], key=FIGURES, table=self.roles[at].table or name)
            for at in likely
            if (name := self.headings[at].replace(",", " "))
        }

    def _check_survivors(self, kept: dict[int, Role]) -> None:
        """Beside deaths that are not its differences, lx is a count of lives at risk."""
        lives = [at for at, role in kept.items() if role.quantity == SURVIVORS]
        deaths = [at for at, role in enumerate(self.roles) if role.quantity == "deaths"]
        if lives and deaths and not self._contents.starts_at_radix(lives[0]):
            alive, died = (self._contents.numbers(at[0]) for at in (lives, deaths))
            if alive[1:] and died and abs(alive[0] - alive[1] - died[0]) > 1.5:
                raise self.question(
                    f"The deaths are not the differences of {shown(self.headings, lives[0])}, as "
                    "in a life table. Use deaths with central exposures."
                )

    def _settle_doubts(self, answers: Answers) -> None:
        dated = self.at("year") or self.at("cohort") or any(role.year for role in self.roles)
        quantities = {role.quantity for role in self.roles}
        is_clear = dated or quantities & {"probability", "deaths"}
        for index in self.at(FIGURES):
            role, headed = self.roles[index], self._headed[index]
            if role.quantity == "rate" and not is_clear and is_loose_rate(headed):
                self.roles[index] = replace(role, quantity="")
            if role.quantity == "population" and quantities & {"deaths", "exposure"} == {"deaths"}:
                is_mean = "mid" in words(headed.text) and not answers.get("quantity")
                meant = "exposure" if is_mean else self._population_is(answers)
                self.roles[index] = replace(role, quantity=meant)
        for index in self.at("age") if any(role.year for role in self.roles) else ():
            cells = self._contents.cells(index)
            numbered = cells == [str(number + 1) for number in range(len(cells))]
            if numbered and "age" not in words(self.headings[index]):
                raise self.question(
                    f"Column {index + 1} counts 1, 2, 3…, as row numbers do. If these are not "
                    "the ages, add a column of ages. Are they the ages?",
                    self.alternative(index, "age"),
                )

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
        rest = [read_or_skipped(r) for r in self.roles[len(roles) :]]
        if any(role.year or role.age for role in rest):
            roles += rest
        pairs = zip(self.roles, roles, strict=False)
        pers = {old.per for old, new in pairs if new.key == FIGURES and new.quantity not in COUNTS}
        self.headed_per = pers.pop() if len(pers) == 1 else 1
        self.roles, self.notes, self.given = roles, [], True
        cells = self._first
        if len(roles) > max(len(cells), len(self._headed)) or any(cells[len(roles) :]):
            raise self.question(f"The table has {len(cells)} columns, but {len(roles)} are named.")

    def _without_header(self) -> None:
        cells, title = self._first, self.header.title
        self.roles = [SKIP] * len(cells)
        if title and len(title[-1].cells) == len(cells) and self.grid.separator != " ":
            self.roles = [headed_role(cell) for cell in title[-1].cells]
            place = self.grid.place(title[-1].line)
            raise question_at(place, "No column is headed Age.", "columns", usage=USAGE)
        if len(cells) == 2 and all(
            as_age(row.cells[0]) for row in self.grid.rows[self.header.start :][:3]
        ):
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
        if self.at("entry") and not self.at("age"):
            raise self.question(
                f"{shown(self.headings, self.at('entry')[0])} is not the age that the figures "
                "apply to. Use a table by attained age.",
                self.alternative(self.at("entry")[0], "age"),
            )
        if not self.at("age") and not all(role.age for role in figures):
            raise self.question("No column is headed Age.")
        if (self.at("year") and any(role.year for role in figures)) or (
            self.at("age") and any(role.age for role in figures)
        ):
            raise self.question("Both a column and the headings give the years or the ages.")
        seen: dict[tuple[Role, int], int] = {}
        for index, role in enumerate(self.roles):
            panel = sum(at < index for at in self.at(FIGURES)) if role.key == "age" else 0
            same = (replace(role, ages="", per=1, multiple=1, time=""), panel)
            if role.key not in ("", "unit") and seen.setdefault(same, index) != index:
                twins = (seen[same], index)
                raise self.question(
                    f"The columns {twins[0] + 1} and {index + 1} are duplicates: "
                    f"both stand for {quoted(str(role))}. Which is meant?",
                    *(self.alternative(at, "skip") for at in reversed(twins)),
                )
