"""What a file's title, or failing that its name, says that it holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from core.data.grid import Grid, Row
from core.data.vocabulary import words

SINGLE_YEARS = "Use a file by single years of age and time, which HMD calls 1x1."

_UNREAD = (
    (r"\bweekly\b|\bSTMF\b", "weekly data", SINGLE_YEARS),
    (r"fertility|\bbirths\b|\bASFR\b", "fertility data", "Use deaths and exposures."),
    (r"life expectanc", "life expectancy", "Use deaths and exposures, or death rates."),
    (r"\blexis\b", "Lexis triangles", SINGLE_YEARS),
    (r"population size", "population counts", "Use the file of exposures to risk."),
    (r"\b(?!1x1\b)\d{1,2}x\d{1,2}\b", "grouped ages or years", SINGLE_YEARS),
    (
        r"\bper (1[ ,.]*00|cent|thousand|mille)|\bin (thousands|millions)",
        "scaled figures",
        "Use plain counts, or rates per person.",
    ),
    (r"probabilit|\bq\(?x\b", "probabilities of death", "Use central death rates, mx."),
    (r"initial expos", "initial exposures", "Use central exposures: the years lived."),
)
_HMD_TITLE = re.compile(
    r"(?P<population>.{0,200}?)[,;\s]*"
    r"(?P<subject>(?:death rates|deaths|exposures? to risk|life ?tables)\s*"
    r"\((?:period|cohort)\b.*)",
    re.IGNORECASE,
)
_EDITION = re.compile(r"last modified:?\s*(.{0,20}?\d{4}(?:-\d\d-\d\d)?)", re.IGNORECASE)
_HMD_CODE = re.compile(r"(?:^|_)([A-Z]{3}(?:[A-Z]{1,4}|_[A-Z]{2,3})?)\.(?=.*\.)")
_QUANTITIES = {
    "deaths": r"\bc?deaths?\b(?! rate| prob)",
    "exposure": r"\bc?exposures?\b",
    "rate": r"\bc?mx\b|\bdeath ?rates?\b|\bcentral (mortality )?rates?\b|^rates?$",
    # Actuaries say "mortality rate" for the probability q as well as for the central rate m.
    "": r"\bqx\b|\bprobabilit|(?<!central )\bmortality rates?\b",
}
_SEXES = {
    "female": r"\b(females?|women|flt(per|coh))\b",
    "male": r"\b(males?|men|mlt(per|coh))\b",
    "total": r"\b(both sexes|x total|total$|blt(per|coh))\b",
}
_KINDS = {
    "period": r"\bperiod\b|ltper\b",
    "cohort": r"\bcohorts?\b|ltcoh\b|\bc ?(mx|exposures|deaths)\b",
}


@dataclass(frozen=True)
class Description:
    """Each field is empty where the text is silent, or says two things."""

    population: str = ""
    quantity: str = ""
    sex: str = ""
    kind: str = ""
    edition: str = ""


def describe_title(grid: Grid, rows: list[Row]) -> Description:
    """Read the lines above a table, refusing those that announce data of another kind."""
    texts = [grid.text(row)[:1000] for row in rows]
    for row, text in zip(rows, texts, strict=True):
        for pattern, content, way_out in _UNREAD:
            if re.search(pattern, text, re.IGNORECASE):
                raise grid.refusal(
                    row.line, f"the title announces {content}, which cannot be fitted. {way_out}"
                )
    whole = " ".join(texts)
    edition = found[1] if (found := _EDITION.search(whole)) else ""
    for text in texts:
        if title := _HMD_TITLE.match(text):
            return _described(title["subject"], title["population"].strip('#" '), edition)
    return _described(whole, "", edition)


def describe_name(path: Path) -> Description:
    code = _HMD_CODE.search(path.name)
    return _described(path.stem, code[1] if code else "", "")


def _described(text: str, population: str, edition: str) -> Description:
    plain = " ".join(words(text))

    def only(patterns: Mapping[str, str]) -> str:
        found = [meaning for meaning, pattern in patterns.items() if re.search(pattern, plain)]
        return found[0] if len(found) == 1 else ""

    return Description(population, only(_QUANTITIES), only(_SEXES), only(_KINDS), edition)
