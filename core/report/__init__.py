"""Results, turned into tables, and tables into a workbook, a CSV file or text."""
