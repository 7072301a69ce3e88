"""What the user can say about a file that does not describe itself."""

from collections.abc import Iterable
from dataclasses import dataclass

from core.errors import InputError


@dataclass(frozen=True)
class Hints:
    """A hint outranks the file's name. Only `columns` outranks what is written in the file."""

    population: str | None = None
    """Picks one of several populations, or names the one that the file leaves unnamed."""
    quantity: str | None = None
    sex: str | None = None
    columns: str | tuple[str, ...] | None = None
    """A name for every column in order, as a tuple or with commas between."""


class Ambiguous(InputError):
    """The file can be read once the field `hint` of `Hints` holds one of `options`."""

    def __init__(self, place: str, question: str, hint: str, options: Iterable[str]) -> None:
        self.hint = hint
        self.question = question
        self.options = tuple(options)
        choices = " or ".join(
            f'--{hint} "{option}"' if " " in option else f"--{hint} {option}"
            for option in self.options
        )
        super().__init__(f"{place}: {question} Say which with {choices}.")
