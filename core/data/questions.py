"""What a file may leave open, and so must be asked."""

from collections.abc import Mapping

from ..errors import InputError

Answers = Mapping[str, str]
"""By the key of each question, which is also its flag on the command line."""

CHOICES: dict[str, dict[str, str]] = {
    "dates": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "holds": {"prices": "Prices", "returns": "Returns", "log-returns": "Log returns"},
    "unit": {"percent": "Percent: 1.5 is 1.5%", "fraction": "Fractions: 0.015 is 1.5%"},
    "decimal": {"point": "Decimal point", "comma": "Decimal comma"},
    "century": {"young": "Under 18", "old": "100 or over"},
    "balance-unit": {"1": "As written", "1000": "Thousands", "1000000": "Millions"},
    "dividend-column": {
        "yearly": "Amounts a year, to be added",
        "paid": "Amounts paid on the date, to be added",
        "ignore": "Already in the price",
    },
}


class Question(InputError):
    """The file can be read in several ways. `choices` has a title for each answer."""

    def __init__(self, message: str, key: str, choices: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.key, self.choices = key, dict(choices or CHOICES[key])
