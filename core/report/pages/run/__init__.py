"""What is said of a run? `series` picks cases and cohorts, and the rest are pages."""
