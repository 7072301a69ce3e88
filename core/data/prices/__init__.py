"""A user's file of index prices or returns becomes a series of log returns."""
