"""The birthday by which a table counts its ages."""

import re

from .columns.heading import words

AGE_BASES = {"last": "Last birthday", "nearest": "Nearest birthday", "next": "Next birthday"}
AGE_OFFSETS = {"last": 0.0, "nearest": -0.5, "next": -1.0}
"""The exact age at which a year of age begins, less the age by which it is listed."""

_SPELLINGS = {
    "last": r"\b(age (at )?last|last (birthday|bday)|alb|revolus?|vollendete\w*)\b",
    "nearest": r"\b(age (at )?(the )?near(est)?|near(est)? (birthday|bday|age)|anb|plus proche"
    r"|mas (cercano|proximo)|edad actuarial|versicherungstechnisches)\b",
    "next": r"\b(age (at )?next|next (birthday|bday)|anxb|prochain anniversaire)\b",
}


def age_basis_in(*texts: str) -> str:
    """Return what the first text that names a birthday says, or nothing if it names two."""
    for text in texts:
        spaced = " ".join(words(text))
        if named := [basis for basis, said in _SPELLINGS.items() if re.search(said, spaced)]:
            return "" if named[1:] else named[0]
    return ""
