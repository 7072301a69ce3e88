"""Who is on a member list?

`table.find_table` finds it, and `reading.read_members` gives its ages, sexes and balances.
"""
