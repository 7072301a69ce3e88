"""How does a member list become a study's cohorts? `proposal` does it, by way of `grouping`."""
