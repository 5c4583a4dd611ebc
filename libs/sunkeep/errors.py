"""The two kinds of failure that reach a user as a message, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(Exception):
    """The user's input is wrong. The message names the place and the cure."""

    def __init__(self, message: str, file: Path | str | None = None, line: int | None = None):
        place = f"{file}, line {line}: " if file and line else f"{file}: " if file else ""
        super().__init__(place + message)


class RunError(Exception):
    """A solver, service or device failed on valid input."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for a misspelt name: the nearest choice, or all of them."""
    names = list(choices)
    if nearest := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
