"""Giving Qt's bare rendering of Markdown its spacing, its rules and the theme's colours."""

from PySide6.QtCore import Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QImage,
    QTextBlock,
    QTextBlockFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFragment,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)

from gui.manual.topics import Page, blocks, fragments, parse, target
from gui.theme import Theme

_PROPERTY = QTextFormat.Property
_LINE_PERCENT = 120
_CODE_SCALE = 0.9


def typeset(page: Page, document: QTextDocument, theme: Theme) -> None:
    """Fill the document. No text moves, so the page's positions hold."""
    parse(page.markdown, document)
    editing = QTextCursor(document)
    editing.beginEditBlock()
    _join_code_lines(document)
    for block in blocks(document):
        _space(block, theme)
    for fragment in fragments(document):
        _letter(document, fragment, theme)
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _rule(frame, theme)
    editing.endEditBlock()


def fit_pictures(page: Page, document: QTextDocument, width: int, pixel_ratio: float) -> None:
    """Scale each picture down to the width, smoothly, which Qt's own scaling is not."""
    for fragment in fragments(document):
        if not fragment.charFormat().isImageFormat():
            continue
        style = fragment.charFormat().toImageFormat()
        picture = QImage(str(target(page.path, style.name())[0]))
        if picture.isNull():
            continue
        shown = min(width, picture.width())
        style.setWidth(shown)
        style.setHeight(round(shown * picture.height() / picture.width()))
        smooth = Qt.TransformationMode.SmoothTransformation
        picture = picture.scaledToWidth(round(shown * pixel_ratio), smooth)
        picture.setDevicePixelRatio(pixel_ratio)
        document.addResource(QTextDocument.ResourceType.ImageResource, style.name(), picture)
        _selected(document, fragment).setCharFormat(style)


def _selected(document: QTextDocument, fragment: QTextFragment) -> QTextCursor:
    cursor = QTextCursor(document)
    cursor.setPosition(fragment.position())
    cursor.setPosition(fragment.position() + fragment.length(), QTextCursor.MoveMode.KeepAnchor)
    return cursor


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(_PROPERTY.BlockCodeLanguage)


def _join_code_lines(document: QTextDocument) -> None:
    """Make one block of a listing, or each line's background hides the underscores above it."""
    for start in [b.position() for b in blocks(document) if _is_code(b) and _is_code(b.previous())]:
        cursor = QTextCursor(document)
        cursor.setPosition(start)
        cursor.deletePreviousChar()
        cursor.insertText("\N{LINE SEPARATOR}")


def _space(block: QTextBlock, theme: Theme) -> None:
    cursor, style = QTextCursor(block), block.blockFormat()
    above, below = 0, 10
    if style.headingLevel():
        above, below = 20 * (block.position() > 0), 8
    elif _is_code(block):
        below = 12
        style.setBackground(QColor(theme.window))
        style.setNonBreakableLines(False)  # One long line must not widen the whole page.
    elif cursor.currentTable() or not block.text():
        below = 0
    elif "\ufffc" not in block.text():  # A picture's line would grow in proportion, too.
        below = 4 if block.textList() and block.next().textList() else 10
        proportional = QTextBlockFormat.LineHeightTypes.ProportionalHeight
        style.setLineHeight(_LINE_PERCENT, proportional.value)
    style.setTopMargin(above)
    style.setBottomMargin(below)
    cursor.setBlockFormat(style)


def _letter(document: QTextDocument, fragment: QTextFragment, theme: Theme) -> None:
    style, block = fragment.charFormat(), document.findBlock(fragment.position())
    if style.isAnchor():
        style.setForeground(QColor(theme.accent))
    if style.fontFixedPitch() or _is_code(block):
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        style.setFontFamilies([fixed.family(), "Consolas", "Menlo", "DejaVu Sans Mono"])
        style.setFontPointSize(document.defaultFont().pointSizeF() * _CODE_SCALE)
        if not _is_code(block):
            style.setBackground(QColor(theme.window))
    if style != fragment.charFormat():
        _selected(document, fragment).setCharFormat(style)


def _rule(table: QTextTable, theme: Theme) -> None:
    solid, style = QTextFrameFormat.BorderStyle.BorderStyle_Solid, table.format()
    style.setBorder(0)
    style.setBorderCollapse(True)
    style.setCellSpacing(0)
    style.setCellPadding(5)
    style.setTopMargin(4)
    style.setBottomMargin(14)
    style.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
    table.setFormat(style)
    for row in range(table.rows()):
        for column in range(table.columns()):
            cell = table.cellAt(row, column)
            own = cell.format().toTableCellFormat()
            own.setBottomBorder(1)
            own.setBottomBorderStyle(solid)
            own.setBottomBorderBrush(QColor(theme.border))
            if row == 0:
                own.setBackground(QColor(theme.window))
                own.setFontWeight(QFont.Weight.Bold)
            cell.setFormat(own)
