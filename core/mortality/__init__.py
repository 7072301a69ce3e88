"""How long do people live?

A `basis` is one of the `models` with its parameters. `fitting` makes one from data, the `library`
has ready ones, and `projection` looks ahead on any.
"""
