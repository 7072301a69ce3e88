"""The released forms of `questions`, for programs that use them. Lifepool itself does not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from .questions import LEAVE_OUT, OVERRULE, YES, Ambiguous
from .questions import bare_message as without_flags

__all__ = ["Ambiguous", "Hints", "without_flags"]


@dataclass(frozen=True)
class Hints(Mapping[str, str]):
    """The `Answers` about a mortality file, as attributes."""

    population: str | None = None
    quantity: str | None = None
    sex: str | None = None
    columns: str | tuple[str, ...] | None = None
    kind: str | None = None
    decimal: str | None = None
    overrule: bool = False
    leave_out: bool = False

    def _answers(self) -> dict[str, str]:
        columns = self.columns or ""
        answers = {
            "population": self.population,
            "quantity": self.quantity,
            "sex": self.sex,
            "columns": columns if isinstance(columns, str) else ",".join(columns),
            "kind": self.kind,
            "decimal": self.decimal,
            OVERRULE: YES if self.overrule else None,
            LEAVE_OUT: YES if self.leave_out else None,
        }
        return {key: answer for key, answer in answers.items() if answer}

    def __getitem__(self, key: str) -> str:
        return self._answers()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._answers())

    def __len__(self) -> int:
        return len(self._answers())
