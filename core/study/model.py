"""A whole study: an outline whose parts agree."""

from typing import Self

from pydantic import model_validator

from .consistency import check_parts_agree
from .outline import Outline

FORMAT = 1


class Study(Outline):
    label = "Study"

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        check_parts_agree(self)
        return self
