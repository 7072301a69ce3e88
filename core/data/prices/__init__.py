"""What did an index earn? `reading.read_returns` makes log returns of prices or returns."""
