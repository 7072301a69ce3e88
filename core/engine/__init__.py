"""What happens on one batch of paths?

A `plan` turns a study into arrays, `batch` puts its stages on a tape, and the `runner` plays
batches on threads. `as_assumed` plays the pool once, with nothing left to chance.
"""
