"""The sheet that charts read, and the copy of its values that each chart carries."""

from openpyxl import Workbook
from openpyxl.chart import Reference

from ..table import Table
from .cells import Value, number_xml, text_xml
from .sheet import Sheet


class ChartData(Sheet):
    def __init__(self, book: Workbook) -> None:
        super().__init__(book, "Chart data", [18] * 8, landscape=False)
        self.caches: dict[str, str] = {}
        """The XML of each range's values, by its address. A preview draws from these alone."""
        self.title("The numbers behind the charts")
        self.freeze(1, 1)
        self.leave_unprinted()

    def ranges(self, table: Table) -> list[Reference]:
        """Write a table for a chart to read, and return a reference to each of its columns."""
        body, references = self.table(table), []
        columns = zip(*(self.cells.rows[row][0] for row in body), strict=True)
        for index, values in enumerate(columns):
            references.append(Reference(self.sheet, index + 1, body[0], index + 1, body[-1]))
            self.caches[str(references[-1])] = _cache(values)
        return references


def _cache(values: tuple[Value, ...]) -> str:
    """A point that is left out is a gap."""
    texts = (text_xml(each) if isinstance(each, str) else number_xml(each) for each in values)
    points = "".join(f'<pt idx="{n}"><v>{text}</v></pt>' for n, text in enumerate(texts) if text)
    points = f'<ptCount val="{len(values)}"/>{points}'
    if any(isinstance(each, str) for each in values):
        return f"<strCache>{points}</strCache>"
    return f"<numCache><formatCode>General</formatCode>{points}</numCache>"
