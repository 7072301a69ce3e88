"""Turning a table of raw values into a study, or into problems that a user can act on."""

import difflib
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError
from ..spec import Conflict, Family, Key, Presentation, Spec, parameters
from .model import Study

_BOUNDS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}
_TYPES = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "string_unicode": "valid text",
    "tuple_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "model_attributes_type": "a table",
}


@dataclass(frozen=True)
class Problem:
    """One refused value. `cause` completes a sentence that begins with the value's name."""

    key: Key
    title: str
    cause: str
    file_hint: str = ""
    """What someone who edits the file by hand needs to know as well."""
    label: str = ""
    """What the window calls a value that has no title, as the choice of a model has none."""

    @property
    def sentence(self) -> str:
        """The problem in the window's words."""
        names = [part for part in self.key if isinstance(part, str)]
        title = f'"{self.title}"' if " is " in self.title else self.title  # It is a clause itself.
        return self.sentence_about(title or self.label or "".join(names[-1:]))

    def sentence_about(self, subject: str) -> str:
        """Word it for a place on the screen where the value goes by another name."""
        return f"{subject} {self.cause}."

    def __str__(self) -> str:
        title = f" ({self.title})" if self.title else ""
        return f"{dotted(self.key)}{title} {self.cause}.{self.file_hint}"


class InvalidStudy(InputError):
    def __init__(self, problems: list[Problem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


def dotted(key: Key) -> str:
    return ".".join(map(str, key))


def check_base(table: Mapping[str, Any]) -> Study:
    """Build a study from raw values, without trying its scenarios. Raises InvalidStudy."""
    try:
        return Study.model_validate(table)
    except ValidationError as error:
        raise InvalidStudy([_problem(details) for details in error.errors()]) from error


@dataclass
class _Place:
    key: Key = ()
    owner: type[Spec] = Study
    shown: Presentation | None = None
    family: Family | None = None
    """Set where the place is a whole member of a family."""
    kin: Family | None = None
    """The family that `owner` belongs to."""


def _contents(annotation: Any) -> Any:
    """Find the spec or the family inside an annotation, and how many indices lead to it."""
    if isinstance(annotation, Family) or Spec in getattr(annotation, "__mro__", ()):
        return annotation, 0
    for argument in reversed(typing.get_args(annotation)):
        inner, depth = _contents(argument)
        if inner is not None:
            return inner, depth + (typing.get_origin(annotation) in (tuple, dict))
    return None, 0


def _shown(name: str | int, *specs: type[Spec]) -> Presentation | None:
    return next((p.shown for spec in specs for p in parameters(spec) if p.name == name), None)


def _locate(location: Key) -> _Place:
    """Follow pydantic's location, which also holds the tags of families, through the specs."""
    place, rest = _Place(), list(location)
    while rest:
        name = rest.pop(0)
        place.key += (name,)
        place.family = None
        info = place.owner.model_fields.get(str(name))
        place.shown = _shown(name, place.owner)
        if info is None:
            break
        inner, depth = _contents(info.rebuild_annotation())
        if inner is None:
            place.key += tuple(part for part in rest if isinstance(part, int))
            break
        place.key += tuple(rest[:depth])
        del rest[:depth]
        if rest == ["[key]"]:
            break
        if isinstance(inner, Family):
            place.family = inner
            if rest:
                # A conflict's key has no tag; it names a field that every member has.
                members = inner.by_tag()
                place.owner = members[str(rest.pop(0))] if rest[0] in members else inner.members[0]
                place.family, place.kin = None, inner
        elif rest:
            place.owner, place.kin = inner, None
    return place


def _quote(value: Any, shown: Presentation | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and shown is not None:
        return shown.number_text(value) + ("%" if shown.is_percent else "")
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return f'"{value[:60]}"' if isinstance(value, str) else str(value)


def _stray(place: _Place) -> Problem:
    """Word a setting that its part lacks: that of another model, or else a misspelt one."""
    name, known = place.key[-1], list(place.owner.model_fields)
    hint = f" The settings are: {', '.join(known)}."
    if place.kin and (shown := _shown(name, *place.kin.members)):
        cause = f"does not apply to {place.owner.label}. Remove it, or change the {place.kin.tag}"
        return Problem(place.key, shown.title, cause, hint)
    close = difflib.get_close_matches(str(name).lower(), known, n=1, cutoff=0.75)
    advice = f"Change it to {close[0]}, or remove it" if close else "Remove it"
    return Problem(place.key, "", f"is not a setting here. {advice}", hint)


def _problem(details: ErrorDetails) -> Problem:
    kind, context, place = details["type"], details.get("ctx", {}), _locate(details["loc"])
    key, shown, hint, label = place.key, place.shown, "", ""
    value = _quote(details["input"], shown)
    if isinstance(conflict := context.get("error"), Conflict):
        key += conflict.key
        place = _locate((*details["loc"], *conflict.key))
        shown, cause = place.shown, str(conflict)
        if place.kin and key[-1:] == (place.kin.tag,):
            label = place.kin.title
    elif kind == "value_error":
        cause = str(context["error"])
    elif kind in _BOUNDS:
        name, words = _BOUNDS[kind]
        cause = f"is {value}, but must be {words} {_quote(context[name], shown)}"
        if shown and shown.is_percent:
            hint = " A study file holds fractions: 0.05 means 5%."
    elif kind in _TYPES:
        cause = f"is {value}, but must be {_TYPES[kind]}"
    elif kind == "literal_error":
        cause = f"is {value}, but must be {context['expected']}"
    elif kind == "missing":
        cause = "is missing. Give it a value"
    elif kind == "extra_forbidden":
        return _stray(place)
    elif place.family is not None:
        key, label = (*key, place.family.tag), place.family.title
        found = f'is "{context["tag"]}"' if "tag" in context else "is missing"
        cause = f"{found}, but must be one of: {', '.join(place.family.by_tag())}"
    else:
        cause = f"is {value}: {details['msg']}"
    return Problem(key, shown.title if shown else "", cause, hint, label)
