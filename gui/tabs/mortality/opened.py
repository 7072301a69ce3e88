"""A file, folder, archive or pasted table on the list, with the user's corrections to it."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from core.data.grids.grid import Unsuitable
from core.data.grids.sources import Source, open_sources, pasted
from core.data.mortality import MortalityFile, Reading, read_sources
from core.data.questions import Answers, Question, bare_message
from core.data.tables import TableReading
from core.errors import InputError


@dataclass(frozen=True, eq=False)
class Opened:
    """The bytes are kept, so that a correction applies to what the preview showed."""

    path: Path
    sources: Sequence[Source]
    reading: Reading
    corrections: Mapping[str, Answers] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.path.name or str(self.path)

    @property
    def file(self) -> MortalityFile | None:
        outcome = self.reading.outcome
        return outcome if isinstance(outcome, MortalityFile) else None

    @property
    def fault(self) -> str:
        outcome = self.reading.outcome
        return self.worded(outcome) if isinstance(outcome, InputError) else ""

    @property
    def is_usable(self) -> bool:
        """Whether it was read, or a correction could make it so."""
        return any(
            table.rows and not isinstance(table.error, Unsuitable) for table in self.reading.tables
        )

    @property
    def unclear(self) -> TableReading | None:
        """Return the table to ask about. Among tables that were read, only a plain question is."""
        asking = [
            (not table.error.choices, position)
            for position, table in enumerate(self.reading.tables)
            if isinstance(table.error, Question) and (table.error.choices or not self.file)
        ]
        return self.reading.tables[min(asking)[1]] if asking else None

    def worded(self, error: InputError) -> str:
        """Word a refusal with the name on the list, and not the whole path."""
        return bare_message(error).replace(str(self.path), self.name)

    def corrected(self, corrections: Mapping[str, Answers], stop: threading.Event) -> "Opened":
        reading = read_sources(self.path, self.sources, corrections=corrections, stop=stop)
        return replace(self, reading=reading, corrections=corrections)


def open_one(path: Path, text: str | None, stop: threading.Event) -> Opened:
    """Read a path, or pasted text that goes by that name. Slow, and so for a worker."""
    try:
        sources = open_sources(path) if text is None else [pasted(text, path.name)]
    except InputError as error:
        return Opened(path, (), Reading((), error))
    return Opened(path, sources, read_sources(path, sources, stop=stop))
