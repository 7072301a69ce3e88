"""The results of the latest run."""
