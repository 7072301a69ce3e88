"""What a column's neighbours say of its role."""

from collections.abc import Sequence
from dataclasses import replace

from ..columns.heading import squeezed, words
from .bands import Headed
from .contents import Contents, sex_of
from .roles import FIGURES, SKIP, Role
from .spans import as_age, as_year
from .vocabulary import OTHER, SURVIVORS


def is_life_table(headed: Sequence[Headed]) -> bool:
    return any(each.terms & {"lx", "nlx", "numberoflives"} for each in headed) or any(
        each.role.quantity == SURVIVORS for each in headed
    )


def by_neighbours(headed: Sequence[Headed], contents: Contents) -> list[Role]:
    present = {each.word for each in headed}
    terms = set().union(*(each.terms for each in headed))
    quantities = {each.role.quantity for each in headed}
    sexes = {each.role.sex for each in headed}
    life_table = is_life_table(headed)
    is_table = life_table or "probability" in quantities
    named_ages = [at for at, h in enumerate(headed) if h.role.key == "age" and h.word != "x"]
    has_figures = any(h.role.key == FIGURES and h.role.quantity != OTHER for h in headed)
    roles = []
    for at, each in enumerate(headed):
        word, role = each.word, each.role
        if word == "x" and named_ages and len(each.names) == 1:
            role = SKIP if at < named_ages[0] or has_figures else Role(FIGURES)
        elif word == "value" and "factvaluenumeric" in present:
            role = SKIP  # The WHO's rounded copy.
        elif word == "mx" and "nx" in present and is_table:
            role = SKIP  # Beside Nx, Mx is a commutation function.
        elif life_table and "personyears" in each.terms:
            role = Role(FIGURES, quantity=OTHER)  # Of the radix, not of people.
        elif not is_table and word == "dx" and ("ex" in present or "exposure" in quantities):
            role = each.as_quantity("deaths")
        elif not is_table and word in ("e", "ex") and present & {"d", "dx", "deaths"}:
            role = each.as_quantity("exposure")
        elif word == "lx" and not quantities & {SURVIVORS} and contents.starts_at_radix(at):
            role = each.as_quantity(SURVIVORS)  # Written Lx, as the years lived are.
        elif word in ("female1", "male1", "total1") and f"{word[:-1]}2" in present:
            role = Role(FIGURES, word[:-1], "population")  # HMDHFDplus: 1 January.
        elif word in ("female2", "male2", "total2") and f"{word[:-1]}1" in present:
            role = SKIP
        elif word == "exp" and quantities & {"deaths"} and terms & {"exposure", "etr"}:
            role = each.as_quantity("expected")
        elif role.sex == "total" and role.quantity and not sexes & {"female", "male"}:
            role = replace(role, sex="")  # "Total deaths" may be a total over anything.
        elif each.terms & {"qx", "lx"} and terms & {"qy", "ly"} and not role.sex:
            role = replace(role, sex="male")  # Where y is a woman's age, x is a man's.
        roles.append(role)
    return roles


def without_repeated_keys(roles: list[Role], contents: Contents) -> list[Role]:
    """Of a code and its label, or a country and its regions, keep the one that says most."""
    roles = list(roles)
    figures = [at for at, role in enumerate(roles) if role.key == FIGURES]
    for key in ("age", "year", "cohort", "sex", "population"):
        places = [at for at, role in enumerate(roles) if role.key == key]
        if len(places) < 2:
            continue
        best = max(places, key=lambda at: _detail(key, at, contents))
        starts = _starts(best, contents)
        for at in places:
            low, high = sorted((at, best))
            is_beside = key == "age" and any(low < n < high < figures[-1] for n in figures)
            if at == best or is_beside:
                continue  # Tables side by side, each with its own ages.
            if key == "population" or _starts(at, contents) in (starts, []):
                roles[at] = SKIP
    return roles


def _detail(key: str, at: int, contents: Contents) -> int:
    if key == "population":
        return len(contents.labels(at))
    cells = contents.cells(at)
    spans = filter(None, map(as_age, cells)) if key == "age" else ()
    return bool(cells) + any(span.width > 1 or span.mark for span in spans)


def _starts(at: int, contents: Contents) -> list[object]:
    spans = ((as_age(cell) or as_year(cell), cell) for cell in contents.cells(at))
    return [span.first if span else sex_of(cell) or squeezed(cell)[:1] for span, cell in spans]


def is_loose_rate(headed: Headed) -> bool:
    """Whether a heading says "rate" and no more, which may well mean qx."""
    said = set(words(headed.text))
    return bool(said & {"rate", "rates"}) and not (said & {"central"} or "mx" in headed.terms)
