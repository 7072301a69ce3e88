"""What does each column of a table stand for? Every reader of users' files asks it here.

A reader brings only its vocabulary, and keeps these rules by using this folder:

- `heading` keeps a heading's qualifiers: brackets, a row of units, and the table's title.
- `choosing` gives a role to one column, and picks one table. Where two could be meant, it asks.
- `picking` lets a column of few labels pick rows.
- `account` names every column as read or passed over, and is what a preview shows.
"""
