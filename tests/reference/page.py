"""The comparisons' rows as the text of docs/validation.md."""

import math
import re
import textwrap
from collections import Counter

from core import __version__
from core.statistics.estimates import Estimate
from tests.reference.comparison import STANDARD_ERRORS, Verdict, last_digit

COMMAND = "uv run python -m tests.reference"
METHOD = f"""\
Each row runs Lifepool and sets its figure beside others.

- **Published** values are from the paper or table that the section names.
- **Independent** values are from a separate NumPy implementation of [the model](model.md), on \
50,000 paths or more, unless the section names another source. They have sampling error of their \
own. They test our arithmetic, but share our reading of the papers.
- **Exact** values are from a formula. A simulated figure may miss one by {STANDARD_ERRORS} of its \
standard errors, which chance does about once in 16,000 times.

The tolerance stands beside each value. Where there is none, ours must round to the digits shown. \
The verdict is worked out from our figure, not from its 95% interval. A figure without one has \
no sampling error.

| Verdict | Meaning |
|---|---|
| agrees | Ours is within the tolerance |
| differs | It is not, and the numbered note says what is known of the reason |
| FAILS | It is not, and it should be. The command then exits with status 1 |

`LIFEPOOL_TEST_DATA` names the folder of real mortality data, which is not ours to ship. \
`uv run pytest tests/reference` makes the same comparisons on fewer paths and seeds, \
but for a few slow tables."""


def _wrapped(text):
    def fill(line):
        indent = " " * len(re.match(r"(- |\d+\. )?", line)[0])
        unbroken = {"break_long_words": False, "break_on_hyphens": False}
        return textwrap.fill(line, 100, subsequent_indent=indent, **unbroken)

    return "\n".join(line if line.startswith("|") else fill(line) for line in text.split("\n"))


def _grid(titles, rows):
    lines = [f"| {' | '.join(cells)} |" for cells in (titles, *rows)]
    return "\n".join([lines[0], "|---" * len(titles) + "|", *lines[1:]])


def _signed(text):
    return re.sub(r"(?<![\w])-(?=\d)", "−", text)


def _shown(value, figure):
    """Write ours like the figure that it is compared with, with one digit more."""
    if "e" in figure:
        return f"{value:.1e}"
    if isinstance(value, int):
        return str(value)
    unit, scale = ("%", 100) if figure.endswith("%") else ("", 1)
    digits = 1 - round(math.log10(last_digit(figure) * scale))
    return _signed(f"{value * scale:z.{digits}f}{unit}")


def _interval(row, figure):
    if not isinstance(row.ours, Estimate) or math.isclose(row.ours.low, row.ours.high):
        return ""
    return f"{_shown(row.ours.low, figure)} to {_shown(row.ours.high, figure)}"


def _judged(target, ours, notes):
    """Return a value and its verdict. A difference is given the next number in `notes`."""
    if target is None:
        return "", ""
    verdict = target.verdict(ours)
    words = "**FAILS**" if verdict is Verdict.FAILS else verdict.value
    if verdict is Verdict.DIFFERS:
        words += f" (note {notes.setdefault(target.known, len(notes) + 1)})"
    return _signed(target.text), words


def _table(rows, independent, notes):
    columns = {"Figure": [row.label for row in rows], "Ours": [], "95% interval": []}
    for row in rows:
        figure = row.targets[0].figure
        columns["Ours"].append(_shown(row.value, figure))
        columns["95% interval"].append(_interval(row, figure))
    filled = [(title, cells) for title, cells in columns.items() if any(cells)]
    for title, side in ((independent, "independent"), ("Published", "published")):
        values, verdicts = zip(
            *(_judged(getattr(row, side), row.value, notes) for row in rows), strict=True
        )
        if any(values):
            filled += [(title, values), ("Verdict", verdicts)]
    titles, cells = zip(*filled, strict=True)
    return _grid(titles, zip(*cells, strict=True))


def _count(tables):
    return Counter(each for rows in tables for row in rows for each in row.verdicts)


def _link(title):
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"


def tally(found):
    count = _count(rows for tables in found.values() for rows in tables.values())
    return (
        f"Of {count.total()} comparisons, {count[Verdict.AGREES]} agree, {count[Verdict.DIFFERS]} "
        f"differ as the notes describe, and {count[Verdict.FAILS] or 'none'} fail."
    )


def _summary(found, notes):
    counts = {section: _count(tables.values()) for section, tables in found.items()}
    rows = [
        (_link(section.title), *(str(count[each]) for each in Verdict), notes[section])
        for section, count in counts.items()
    ]
    return _grid(("Section", "Agree", "Differ", "Fail", "What differs"), rows)


def page(found, seed):
    """`found` holds the rows of each section, by table."""
    body, notes, titles = [], {}, {}
    for section, tables in found.items():
        earlier = len(notes)
        body += [f"## {section.title}\n{section.text}"]
        for table, rows in tables.items():
            grid = _table(rows, section.independent, notes)
            body.append(f"### {table.title}\n" + "\n\n".join(filter(None, [table.text, grid])))
        own = list(notes.items())[earlier:]
        titles[section] = ". ".join(known.title for known, _ in own)
        if own:
            lines = (f"**Note {n}. {known.title}.** {known.explanation}" for known, n in own)
            body.append("### Known differences\n" + "\n\n".join(lines))
    opening = [
        "# Validation",
        "Lifepool's figures beside those of four papers, of published annuity tables, of other "
        f"software and of exact formulas. {tally(found)}",
        _summary(found, titles),
        f"## Method\nThis command wrote the page, with Lifepool {__version__} and seed {seed}. To "
        "change it, edit `tests/reference/`.",
        f"```\n{COMMAND}\n```",
        METHOD,
    ]
    return _wrapped("\n\n".join([*opening, *body])) + "\n"
