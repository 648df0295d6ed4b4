"""Failures that the user can put right, and text that is safe to show them."""


class UserError(Exception):
    """Shown as it is, with no traceback. It should say what to do."""


def printable(text: str) -> str:
    """Text from a file or a device, with its control codes spelled out instead of obeyed."""
    return "".join(
        char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text
    )
