"""Small pieces of English that many messages need."""

from collections.abc import Sequence


def listed(items: Sequence[str], joint: str = "and") -> str:
    """Write "a, b and c"."""
    return f" {joint} ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def chance_text(chance: float) -> str:
    """Write a chance that is not zero so that it does not look it."""
    if chance < 0.001:
        return "under 0.1%"
    return f"{chance:.{int(chance < 0.095)}%}"
