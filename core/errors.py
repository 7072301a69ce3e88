"""The two ways in which work ends early without being a bug."""

import threading


class InputError(Exception):
    """Refused input. The message names the place, the cause and the way out."""


class Cancelled(Exception):
    """The user stopped the work."""


def raise_if_set(stop: threading.Event | None) -> None:
    if stop is not None and stop.is_set():
        raise Cancelled
