"""Select-and-ultimate tables, of which the ultimate rates are read at their attained ages."""

import re
from dataclasses import dataclass, replace

from ..columns.heading import squeezed
from .bands import Headed
from .roles import FIGURES, SKIP, Role, combined, worded_role

SELECT_NOTE = (
    "This is a select-and-ultimate table. Only its ultimate part is used: the select rates, "
    "for the first years after entry, are left out."
)
_SELECT = re.compile(
    r"\b[ql]_?\{?\[[xy](?: ?[-−] ?\d+)?\](?: ?\+ ?\d+)?|\bselect\b|\bdur(?:ation)?s?[ ._]*\d+$",
    re.IGNORECASE,
)
_ULTIMATE = re.compile(
    r"(?<![a-z])(?:ult(?:imate)?(?![a-z])|dur(?:ation)?s?[ ._]*\d+ ?(?P<open>\+|(and|&) over))",
    re.IGNORECASE,
)
_LATER = re.compile(r"\b([ql])[_({]*([xy]) ?\+ ?(\d+)[)}]?", re.IGNORECASE)
_ATTAINED = re.compile(r"(?:age )?\(?[xy] ?\+ ?\d+\)?|att(?:ained|\.)? age|age attained", re.I)


@dataclass(frozen=True)
class Ultimate:
    roles: list[Role]
    unclear: dict[int, int]
    """Ultimate columns whose ages may be those at selection, each with its select period."""


def is_ultimate(heading: str) -> bool:
    return bool(_ULTIMATE.search(heading))


def ultimate_part(headed: list[Headed], roles: list[Role]) -> Ultimate | None:
    """Return the roles of a select-and-ultimate table, or None for any other."""
    select = [
        at
        for at, each in enumerate(headed)
        if not is_ultimate(each.text)
        and (roles[at].age or any(map(_SELECT.search, each.names)))
        and roles[at].key in ("", FIGURES)
    ]
    ultimate = [
        at
        for at, each in enumerate(headed)
        if at not in select and (is_ultimate(each.text) or _LATER.search(each.text))
    ]
    if not ultimate and not any(roles[at].age for at in select):
        plain = ("probability", "survivors")  # As q[x], q[x-1]+1, qx.
        ultimate = [at for at, r in enumerate(roles) if at not in select and r.quantity in plain]
    if not (select and ultimate):
        return None
    ages = [at for at, role in enumerate(roles) if role.key in ("age", "entry")]
    attained = [at for at, each in enumerate(headed) if any(map(_ATTAINED.fullmatch, each.names))]
    at_entry = any(roles[at].key == "entry" or "[x]" in headed[at].text for at in ages) or any(
        "[x]+" in headed[at].text.replace(" ", "") for at in select
    )
    found = [SKIP if at in select or at in attained else role for at, role in enumerate(roles)]
    for at in ages:
        found[at] = SKIP if attained else Role("age")
    for at in attained[:1]:
        found[at] = Role("age")
    unclear = {}
    for at in ultimate:
        text, period = headed[at].text, len(select) // len(ultimate)
        later, marked = _LATER.search(text), _ULTIMATE.search(text)
        offset = int(later[3]) if later else period if at_entry else 0
        found[at] = replace(_bare(headed[at]), later=0 if attained else offset)
        # The CMI's "Durations 2+" stands in the row of its attained age.
        if marked and not (marked["open"] or attained or later or at_entry):
            unclear[at] = period
    return Ultimate(found, unclear)


def _bare(column: Headed) -> Role:
    role = Role(FIGURES)
    for name in column.names:
        name = _LATER.sub(r"\1\2", _ULTIMATE.sub(" ", name))
        if squeezed(name) not in ("duration", "durations", "policyyear"):
            role = combined(worded_role(name), role)
    return role
