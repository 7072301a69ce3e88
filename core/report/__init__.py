"""How are results told?

`pages` say things as `exhibit`s of `table`s and `figure`s. `excel`, `tidy` (CSV) and `terminal`
write them.
"""
