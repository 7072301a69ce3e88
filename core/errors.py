"""The two ways in which work ends early without being a bug."""


class InputError(Exception):
    """Refused input. The message names the place, the cause and the way out."""


class Cancelled(Exception):
    """The user stopped the work."""
