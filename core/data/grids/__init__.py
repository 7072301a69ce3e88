"""Which cells does a file hold, whatever they mean?

`sources` opens files, folders, archives and pasted text, each as a `grid`, through `text` or
`workbook`. `surveys` looks over a workbook before it is read. `numbers` reads figures.
"""
