"""How is a study changed?

`applying` gives checked studies from settings and scenarios, by way of raw `tables`.
"""
