"""Text and boxes on a printed page, in tenths of a millimetre."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QTextOption

PAD, SMALL = 14, 32
NAVY, INK, GREY, RULE, TINT = "#1F3A5F", "#1A1A1A", "#4D4D4D", "#D0D4D9", "#EDF2F7"
LEFT, CENTRE, RIGHT = (
    Qt.AlignmentFlag.AlignLeft,
    Qt.AlignmentFlag.AlignHCenter,
    Qt.AlignmentFlag.AlignRight,
)
_ENDLESS = 30_000


def _font(size: int, bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(size)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


class Pen(NamedTuple):
    painter: QPainter
    draws: bool
    """If not, it only measures."""

    def text(
        self,
        text: str,
        at: tuple[float, float, float],
        size: int = SMALL,
        colour: str = INK,
        bold: bool = False,
        align: Qt.AlignmentFlag = LEFT,
    ) -> float:
        """Wrap plain text at (x, y, width), and return its height."""
        option, box = QTextOption(align), QRectF(*at, _ENDLESS)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.painter.setFont(_font(size, bold))
        if self.draws:
            self.painter.setPen(QColor(colour))
            self.painter.drawText(box, text, option)
        return self.painter.boundingRect(box, text, option).height()

    def line_of_text(
        self, text: str, at: tuple[float, float, float], size: int, align: Qt.AlignmentFlag = LEFT
    ) -> None:
        """Write on one line, and shorten what is too long."""
        fitted = self._metrics(size).elidedText(text, Qt.TextElideMode.ElideMiddle, at[2] - 2)
        self.text(fitted, at, size, align=align)

    def _metrics(self, size: int) -> QFontMetricsF:
        return QFontMetricsF(_font(size), self.painter.device())

    def width_of(self, text: str, size: int) -> float:
        return self._metrics(size).horizontalAdvance(text)

    def fill(self, box: QRectF, colour: str | QColor) -> None:
        if self.draws:
            self.painter.fillRect(box, QColor(colour))
