"""A member list to ages, sexes and balances."""
