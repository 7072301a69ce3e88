"""The scheme designer."""
