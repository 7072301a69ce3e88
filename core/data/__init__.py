"""What does a user's file hold?

`mortality`, `members` and `prices` each read one kind of file, from the cells of `grids` and
by the rules of `columns`. Each takes the `Answers` of `questions`, and raises its `Question` for
what the file leaves open. Mortality passes through `tables` first, and `observations` pairs it.
"""
