"""The bases that need no download."""

from ..errors import InputError
from ..mortality.basis import Basis
from ..mortality.library import entries, search

_MOST_SUGGESTED = 8


def library_names(words: str = "") -> list[str]:
    """Name the library's bases, or those that match every word, as in "uk female"."""
    return [entry.name for entry in search(words)]


def library_basis(name: str) -> Basis:
    """Load one of `library_names()`, with its provenance in `fit`."""
    for entry in entries():
        if entry.name == name:
            return entry.load()
    near = ", ".join(library_names(name.replace("-", " "))[:_MOST_SUGGESTED])
    way_out = f"Use one such as: {near}." if near else "library_names() lists them."
    raise InputError(f'The library has no basis "{name}". {way_out}')
