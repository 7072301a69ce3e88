"""Changing one value in a study's table of raw values."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from core.errors import InputError
from core.spec import Key
from core.study.checking import check_study, dotted
from core.study.model import Study

Table = dict[str, Any]


def as_table(study: Study) -> Table:
    """Return the study as plain dicts, lists and values, which may be edited freely."""
    return study.model_dump(mode="json", exclude_none=True, serialize_as_any=True)


def value_at(table: Mapping[str, Any], key: Key) -> Any:
    """Return the value at `key`, or None where there is none."""
    node: Any = table
    try:
        for part in key:
            node = node[part]
    except LookupError:
        return None
    return node


def put(table: Table, key: Key, value: Any) -> None:
    """Set the value at `key`; None removes it."""
    node: Any = table
    for part in key[:-1]:
        node = node[part] if isinstance(part, int) else node.setdefault(part, {})
    if value is not None:
        node[key[-1]] = value
    elif isinstance(key[-1], int) or key[-1] in node:
        del node[key[-1]]


def parse_key(table: Mapping[str, Any], text: str) -> Key:
    """Read a dotted key such as cohorts.0.members. A name with a dot in it goes in quotes."""
    key: Key = ()
    for quoted, bare in re.findall(r'"([^"]*)"|([^.]+)', text.strip()):
        part: str = quoted or bare.strip()
        node = value_at(table, key)
        if isinstance(node, list):
            if not (part.isdecimal() and int(part) < len(node)):
                raise InputError(
                    f"{text}: {dotted(key)} has no entry {part}. "
                    f"Its entries are numbered from 0 to {len(node) - 1}."
                )
            key += (int(part),)
        elif node is None or isinstance(node, dict):
            key += (part,)
        else:
            raise InputError(f"{text}: {dotted(key)} is a single value. Leave out .{part}.")
    if not key:
        raise InputError("A setting has no key. Write it as in cohorts.0.members=500.")
    return key


def parse_setting(text: str) -> tuple[str, Any]:
    """Read KEY=VALUE. The value is TOML; a bare word is text, since shells strip quotes."""
    key, equals, value = text.partition("=")
    if not equals or not value.strip():
        raise InputError(f"{text}: has no value. Write KEY=VALUE, as in cohorts.0.members=500.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value.strip()


def with_settings(study: Study, settings: Iterable[tuple[str, Any]]) -> Study:
    """Return the study with values changed by dotted key. They are checked together."""
    table = as_table(study)
    for text, value in settings:
        put(table, parse_key(table, text), value)
    return check_study(table)
