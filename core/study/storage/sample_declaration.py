"""An invented payroll, and all else that a declaration needs, to try one at once."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ...resources import RESOURCES


class Sample(NamedTuple):
    path: Path
    """Of the list."""
    example: str
    bases: Mapping[str, str]
    opens: date
    closes: date
    assets: float
    net_return: float


SAMPLE = Sample(
    path=RESOURCES / "payroll" / "sample-payroll.csv",
    example="smoothed-fund",
    bases={"female": "uk-female-cbd", "male": "uk-male-cbd"},
    opens=date(2024, 12, 31),
    closes=date(2025, 12, 31),
    assets=16_395_000.0,
    net_return=0.072,
)
