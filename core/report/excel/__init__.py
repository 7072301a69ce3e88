"""How is a report written for Excel? `workbook` is the way in."""
