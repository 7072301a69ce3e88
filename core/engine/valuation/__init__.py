"""What is an income worth? On the `best_estimate`, or by `revaluation` on each path."""
