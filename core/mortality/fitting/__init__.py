"""How does a user's request become a fitted basis?

`calibration` answers a `request`, and `comparison` sets the models side by side. `review` is a
first look at files, before any request.
"""
