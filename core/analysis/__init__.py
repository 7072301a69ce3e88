"""What does a study come to?

`simulation` runs one into `results`, and `variants` several together. `outset`, `illustration` and
`two_groups` need no whole run. `exploring` needs many, and `markets` no pool.
"""
