"""Batches of paths, turned into one Results object."""
