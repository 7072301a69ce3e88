"""Would members rather insure? The `annuity`, and the `utility` that ranks it and the pool."""
