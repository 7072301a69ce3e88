"""Which design is best? `methods.explore` runs `trials` into one of the `findings`."""
