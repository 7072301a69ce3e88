"""Where is a study kept? In its own `file`, `carried` in a workbook, or among the `examples`."""
