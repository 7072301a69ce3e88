"""What the user can say about a file that does not describe itself."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import InputError


@dataclass(frozen=True)
class Hints:
    """A hint outranks the file's name. Only `columns` outranks what is written in the file."""

    population: str | None = None
    """Picks one of several populations, or names the one that the file leaves unnamed."""
    quantity: str | None = None
    sex: str | None = None
    columns: str | tuple[str, ...] | None = None
    """A name for every column in order, as a tuple or with commas between."""
    kind: str | None = None
    decimal: str | None = None
    overrule: bool = False
    """Makes these corrections, which outrank the title and a header that names one thing."""
    leave_out: bool = False


class Ambiguous(InputError):
    """The file can be read once the field `hint` of `Hints` is given, as by one of `options`."""

    def __init__(
        self, place: str, question: str, hint: str, options: Iterable[str] = (), usage: str = ""
    ) -> None:
        self.place = place
        self.hint = hint
        self.question = question
        self.options = tuple(options)
        choices = " or ".join(
            f'--{hint} "{option}"' if " " in option else f"--{hint} {option}"
            for option in self.options
        )
        way_out = f"Say which with {choices}." if choices else f"Say so with --{hint}, {usage}."
        super().__init__(f"{place}: {question} {way_out}")


def without_flags(error: InputError) -> str:
    """Word a refusal for the window, which has controls where the command line has flags."""
    return f"{error.place}: {error.question}" if isinstance(error, Ambiguous) else str(error)
