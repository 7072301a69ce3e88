"""The manual's pages, with their order, headings and links."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextBlock, QTextDocument, QTextFragment

from core.resources import DOCS, README


class Heading(NamedTuple):
    level: int
    text: str
    position: int


@dataclass(frozen=True)
class Page:
    path: Path
    markdown: str
    text: str
    """As it is shown, for searching."""
    headings: dict[str, Heading]
    """By anchor."""
    links: tuple[str, ...]
    pictures: tuple[str, ...]

    @property
    def title(self) -> str:
        return next((heading.text for heading in self.headings.values()), self.path.stem)


def blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def fragments(document: QTextDocument) -> list[QTextFragment]:
    """List the runs of text that have one format."""
    return [each.fragment() for block in blocks(document) for each in block]  # type: ignore[attr-defined]


def parse(markdown: str, document: QTextDocument) -> None:
    # Without this, Qt takes `<name>` for a tag and drops the text that follows.
    feature = QTextDocument.MarkdownFeature
    document.setMarkdown(markdown, feature.MarkdownDialectGitHub | feature.MarkdownNoHTML)


def target(page: Path, link: str) -> tuple[Path, str]:
    """Return the file and the anchor that a relative link on this page leads to."""
    url = QUrl(link)
    return (page.parent / url.path()).resolve() if url.path() else page, url.fragment()


def _headings(document: QTextDocument) -> dict[str, Heading]:
    """Name the anchors as GitHub does, so that a link works in both places."""
    found: dict[str, Heading] = {}
    for block in blocks(document):
        if level := block.blockFormat().headingLevel():
            anchor = stem = re.sub(r"[^\w\- ]", "", block.text().lower()).replace(" ", "-")
            repeat = 0
            while anchor in found:
                repeat += 1
                anchor = f"{stem}-{repeat}"
            found[anchor] = Heading(level, block.text(), block.position())
    return found


def _read(path: Path) -> Page:
    markdown, document = path.read_text(encoding="utf-8"), QTextDocument()
    parse(markdown, document)
    formats = [fragment.charFormat() for fragment in fragments(document)]
    return Page(
        path,
        markdown,
        document.toPlainText(),
        _headings(document),
        tuple(each.anchorHref() for each in formats if each.anchorHref()),
        tuple(each.toImageFormat().name() for each in formats if each.isImageFormat()),
    )


@cache
def manual_pages() -> dict[Path, Page]:
    """Read the README, then the other pages in the order of its table of them."""
    first, present = _read(README), sorted(DOCS.glob("*.md"))
    # The table comes last, so a page's last mention is its place in it.
    places = {target(README, link)[0]: place for place, link in enumerate(first.links)}
    present.sort(key=lambda path: places.get(path, len(first.links)))
    return {README: first} | {path: _read(path) for path in present}
