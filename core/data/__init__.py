"""Users' files, turned into clean tables."""
