"""A member list to a study's cohorts."""
