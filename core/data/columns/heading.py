"""A heading with all that qualifies it, so that no reader can drop a word unseen."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache

_LONGEST = 200
_ASIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_EDGE, _END = r"(?<![^\W_])", r"(?![^\W_])"
_GROUPED = r"[,. '’\u00a0\u202f]?"
_PER = {
    1_000_000: rf"(per|pro|je|pour|por|/) ?(1{_GROUPED}000{_GROUPED}000|million)",
    100_000: rf"(per|pro|je|pour|por|/|[x×*]) ?100{_GROUPED}000|per 100k",
    10_000: rf"(per|pro|je|pour|por|/|[x×*]) ?10{_GROUPED}000",
    1000: rf"(per|pro|je|pour|por|/) ?(1{_GROUPED}000|mille|mil|thousand)|‰|promille",
    100: r"%|per ?cent(age)?|pct|prozent|per 100",
}
_MULTIPLES = {
    1e9: r"billions?|bn|mrd|milliarden",
    1e6: r"millions?|millionen|millones|milioni|miljoen|mn|mio|(?<=[£$€])m",
    1e3: r"thousands?|tausend|milliers|tsd|'?000'?s?|(?<=[£$€])k|[kt](eur|usd|gbp|chf)"
    r"|(?<=en )miles|migliaia|milhares|duizend(en|tallen)?|tusen(tal)?|tkr"
    r"|(^|(?<=in )|(?<=[x×£$€])|(?<=[x×£$€] ))1[,. ]?000s?",
    0.01: r"cents|(euro|(?<=in )|^)cents?|pence|pennies|centimes|c[eé]ntimos|centavos|centesimi"
    r"|centen|rappen|[øö]re|gbx",
}
_TIME_UNITS = {
    "years": r"years|yrs|jahren?",
    "months": r"months|mths|monaten?",
    "weeks": r"weeks",
    "days": r"days|tagen?",
}
_CURRENCY = (
    r"(?:(?<![a-z])[a-z]{1,2})?\$|[£€¥₹]|"
    + rf"{_EDGE}(?:gbp|usd|eur|chf|aud|cad|nzd|zar|jpy|[snd]kk|[sn][eo]k){_END}"
)
_AS_AT = re.compile(
    rf"{_EDGE}(?:as[ _]?(?:at|of|on)|at|on|am|au)[ _]+"
    r"((?:\d{1,4}|[a-z]{3,9})[-/. ]+(?:\d{1,2}|[a-z]{3,9})[-/., ]+\d{2,4}"
    r"|[a-z]{3,9}\.? \d{4}|\d{4})"
)


def _bounded(spellings: str) -> re.Pattern[str]:
    """A spelling that begins or ends in a letter or digit must not run on into a word."""
    return re.compile(rf"(?:{_EDGE}|(?=[\W_])|(?<=[£$€]))(?:{spellings})(?:{_END}|(?<=[%‰]))")


_PER_PATTERNS = {per: _bounded(each) for per, each in _PER.items()}
_MULTIPLE_PATTERNS = {size: _bounded(rf"(in )?({each})") for size, each in _MULTIPLES.items()}
_TIME_PATTERNS = {unit: _bounded(rf"(in )?({each})") for unit, each in _TIME_UNITS.items()}


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def squeezed(text: str) -> str:
    """Reduce a label to its letters and digits, so that "m(x)" and "MX" are one word."""
    return re.sub(r"[\W_]", "", _unaccented(text).casefold())


def words(text: str) -> list[str]:
    """Split a label or a file's name into lower-case words, at capitals too."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _unaccented(text))
    return re.findall(r"[a-z]+", spaced.lower())


@dataclass(frozen=True)
class Units:
    """What some words say of how figures are written. None where they say nothing."""

    per: int | None = None
    """100 for a percentage."""
    multiple: float | None = None
    """1,000 for thousands, and 0.01 for cents."""
    time: str | None = None
    currency: str | None = None
    as_at: str | None = None
    """A date, as it is written."""

    def within(self, outer: "Units") -> "Units":
        """Fill in what is not said from a wider text, such as the title."""
        return replace(outer, **{key: own for key, own in vars(self).items() if own is not None})


def units_in(text: str) -> tuple[Units, str]:
    """Return the units that a text states, and the rest of it in lower case."""
    rest = " ".join(text.lower().replace("_", " ").split())

    def take(pattern: re.Pattern[str]) -> re.Match[str] | None:
        nonlocal rest
        if found := pattern.search(rest):
            rest = f"{rest[: found.start()]} {rest[found.end() :]}"
        return found

    dated = take(_AS_AT)
    per = next((per for per, each in _PER_PATTERNS.items() if take(each)), None)
    multiple = next((size for size, each in _MULTIPLE_PATTERNS.items() if take(each)), None)
    time = next((unit for unit, each in _TIME_PATTERNS.items() if take(each)), None)
    money = take(re.compile(_CURRENCY))
    units = Units(
        per, multiple, time, money[0].upper() if money else None, dated[1] if dated else None
    )
    return units, " ".join(rest.split())


@dataclass(frozen=True)
class Heading:
    text: str
    """As the file has it, by which the user knows the column."""
    name: str
    """What stands outside brackets, without units, and squeezed."""
    asides: tuple[str, ...]
    """The words in brackets, or in a row of units, that are no units."""
    units: Units

    def unexplained(self, harmless: Collection[str] = ()) -> list[str]:
        """List the asides that a reader does not know. A column with any is never taken unasked."""
        return [word for word in self.asides if word not in harmless and word != "in"]


@lru_cache(maxsize=4096)
def read_heading(text: str, below: str = "") -> Heading:
    """`below` is what a row of units says under it."""
    text, below = " ".join(text.split())[:_LONGEST], " ".join(below.split())[:_LONGEST]
    # In "q(x)" and "l[x]" the brackets belong to the name.
    plain = re.sub(r"(?<![^\W_]{2})(?<=[^\W_])[(\[]([xy])[)\]]", r"\1", text)
    units, name = units_in(_ASIDE.sub(" ", plain))
    asides: list[str] = []
    for aside in (*_ASIDE.findall(plain), below):
        own, rest = units_in(aside)
        units = units.within(own)
        asides += words(rest)
    shown = f"{text} ({below})" if text and below else text or below
    return Heading(shown, squeezed(name), tuple(asides), units)
