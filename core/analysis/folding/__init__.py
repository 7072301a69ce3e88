"""How do batches become a case's results? `summary` folds each into the other files' sums."""
