"""Failures that the user can put right, and text that is safe to show them."""

import difflib
from collections.abc import Iterable


class UserError(Exception):
    """Shown as it is, with no traceback. It should say what to do."""


def suggest(word: str, known: Iterable[str]) -> str:
    choices = sorted(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    guess = f"did you mean {nearest[0]}? " if nearest else ""
    return f"{guess}Choose from {', '.join(choices)}"


def printable(text: str) -> str:
    """Text from a file or a device, with its control codes spelled out instead of obeyed."""
    return "".join(
        char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text
    )
