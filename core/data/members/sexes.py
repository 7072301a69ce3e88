"""Sexes as lists spell them. A letter means what the list's language and its other letters say."""

import re
from collections.abc import Iterable, Sequence

from ..columns.heading import squeezed
from ..questions import Answers, Question
from .cells import SEXES
from .labels import plain_label

_FEMALE, _MALE = SEXES.index("female"), SEXES.index("male")
_WORDS = (
    "f female females fem w woman women weiblich frau femme feminin mujer femenino feminino mulher"
    " v vrouw vrouwelijk donna femmina femminile k kvinna kvinne kvinde kobieta z zena nainen",
    "m male males man men mannlich maennlich mann mand h homme masculin hombre varon masculino"
    " homem mannelijk uomo maschio maschile mezczyzna muz mies",
    "x u d other unknown unspecified nonbinary divers",
)
_KNOWN = {word: place for place, words in enumerate(_WORDS) for word in words.split()}
_M_IS_MUJER = {"h", "hombre", "varon", "homem"}
_LANGUAGES = {
    "dutch": r"geslacht|leeftijd|geboorte|kapitaal",
    "spanish": r"^sexo|^edad|nacimiento",
    "lithuanian": r"lytis",
    "italian": r"sesso|nascita",
    "finnish": r"sukupuoli",
    "turkish": r"cinsiyet",
}
_PAIRS: dict[tuple[str, str], dict[str, str]] = {
    ("h", "m"): {},
    ("m", "v"): {"dutch": "m", "spanish": "v", "lithuanian": "v"},
    ("h", "v"): {"spanish": "v"},
    ("d", "u"): {"italian": "u"},
    ("d", "h"): {},
    ("m", "n"): {"finnish": "m"},
    ("f", "n"): {},
    ("e", "k"): {"turkish": "e"},
}
"""Letters that differ by language, and which of the two is male in each."""
_SURE = {"f", "m", "w", "male", "female"}
_LEGEND = re.compile(r"(\w+) ?[=:] ?(\w+)")


def _legend(heading: str) -> dict[str, int]:
    """Read a heading such as "Sex (1 = male, 2 = female)"."""
    found = {}
    for pair in _LEGEND.findall(heading):
        code, word = sorted(map(squeezed, pair), key=lambda each: (len(each), each.isalpha()))
        if word in _KNOWN and len(code) == 1:
            found[code] = _KNOWN[word]
    return found


def _open_pair(seen: set[str], languages: set[str]) -> tuple[str, str] | None:
    if "m" in seen and seen & _M_IS_MUJER:
        return "h", "m"
    for pair, males in _PAIRS.items():
        # Beside M and F, the letters D, U and N stand for no sex.
        is_beside_others = (seen - set(pair)) & _SURE and "v" not in pair
        is_alone = seen & set(pair) == {"v"} and "m" in pair and languages & males.keys()
        is_no_sex = pair == ("m", "n") and "finnish" not in languages
        if is_alone or (seen >= set(pair) and not is_beside_others and not is_no_sex):
            return pair
    pair = ("0", "1") if "0" in seen and "2" not in seen else ("1", "2")
    return pair if seen & set(pair) else None


def read_sexes(
    name: str,
    cells: Iterable[str],
    answers: Answers,
    heading: str = "",
    headings: Sequence[str] = (),
) -> dict[str, int]:
    """Return the place in `SEXES` of each distinct cell that has one.

    `heading` may explain the codes, and all the list's `headings` show its language.
    """
    plain = {cell: plain_label(cell) for cell in set(cells) if not cell.startswith("-")}
    languages = {
        language
        for language, words in _LANGUAGES.items()
        if any(re.search(words, squeezed(each)) for each in headings)
    }
    known, legend = dict(_KNOWN), _legend(heading)
    if pair := _open_pair(set(plain.values()), languages):
        said = {code for code in pair if legend.get(code) == _MALE} or {
            male for language, male in _PAIRS.get(pair, {}).items() if language in languages
        }
        male = answers.get("male-code", "").lower()
        if male not in pair and len(said) != 1:
            first, second = (code.upper() for code in pair)
            raise Question(
                f"{name}: sex is coded as {first} and {second}. Which is male?",
                "male-code",
                {a: f"{a.upper()} is male, {b.upper()} is female" for a, b in (pair, pair[::-1])},
            )
        male = male if male in pair else said.pop()
        legend |= {code: _MALE if code == male else _FEMALE for code in pair}
    known |= legend
    return {cell: known[word] for cell, word in plain.items() if word in known}


def letters_in_words(sexes: dict[str, int]) -> list[str]:
    """Say how codes other than the plain M and F were read."""
    codes = {plain_label(cell).upper(): SEXES[sex] for cell, sex in sorted(sexes.items())}
    codes = {code: sex for code, sex in codes.items() if len(code) == 1}
    if all(sex == "unspecified" or code == sex[0].upper() for code, sex in codes.items()):
        return []
    return [f"Sexes: {', '.join(f'{code} is {sex}' for code, sex in codes.items())}."]
