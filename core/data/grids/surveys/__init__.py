"""A look over a workbook's bytes, for two things that calamine does not do.

It allocates each sheet's whole rectangle and a copy of each cell's text, and ends the process if
it cannot. And it gives Python a blank for an error such as #DIV/0!. So each format's `survey`
finds the `extent` of the sheets and their errors. None reads a figure.
"""
