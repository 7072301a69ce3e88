"""Mortality files and frames, read with the answers that a caller gives as keywords."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..commands.mortality_files import add_file_arguments, answered_paths
from ..data.grids.sources import Source
from ..data.mortality import MortalityFile, read_sources
from ..data.mortality.populations import rival_populations
from ..data.observations import Conventions, Observations, available_sexes, observe
from ..data.observations.conventions import FROM_THE_DATA
from ..data.questions import Answers, question_at
from ..data.series import UNSPECIFIED
from ..errors import InputError
from .calling import as_arguments
from .frames import PathOrFrame, opened


@dataclass(frozen=True)
class Input:
    """A file or a frame, and what the caller has said of it."""

    place: Path
    sources: Sequence[Source]
    answers: Answers

    def read(self) -> MortalityFile:
        outcome = read_sources(self.place, self.sources, self.answers).outcome
        if isinstance(outcome, InputError):
            raise outcome
        return outcome


def inputs_of(given: Sequence[PathOrFrame], answers: Mapping[str, object]) -> list[Input]:
    if not given:
        raise InputError("There is no mortality data to read. Give a path or a DataFrame.")
    names = [f"DataFrame {n}" for n in range(1, len(given) + 1)] if given[1:] else ["DataFrame"]
    found = list(map(opened, given, names))
    arguments = as_arguments(add_file_arguments, [place for place, _ in found], answers)
    return [
        Input(*each, said) for each, (_, said) in zip(found, answered_paths(arguments), strict=True)
    ]


def _for_one_sex(given: Input, file: MortalityFile, sex: str | None) -> MortalityFile:
    if rivals := rival_populations(file.series):
        question = f"It holds {len(rivals)} populations. Which population do you want?"
        raise question_at(str(file.path), question, "population", rivals)
    # `sex` selects. It labels only a file that gives no sign of its own.
    if sex and available_sexes([file]) == (UNSPECIFIED,):
        return replace(given, answers={**given.answers, "sex": sex}).read()
    return file


def observations(
    inputs: Sequence[Input],
    files: Sequence[MortalityFile],
    sex: str | None,
    conventions: Conventions = FROM_THE_DATA,
) -> Observations:
    """Pick one population and one sex, or ask which."""
    files = [_for_one_sex(*each, sex) for each in zip(inputs, files, strict=True)]
    sexes = available_sexes(files)
    if not sex and len(sexes) > 1:
        place = ", ".join(str(file.path) for file in files)
        raise question_at(place, "The data holds more than one sex.", "sex", sexes)
    return observe(files, sex or sexes[0], None, inputs[0].answers.get("kind"), conventions)
