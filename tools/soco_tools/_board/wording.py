"""The board's codes in words, with our commands where its own prompt would advise a call."""

from collections.abc import Callable

from .._basics.advice import command
from .._basics.phrases import PHRASES

# By each action of the firmware's `_words.py`.
COMMANDS = {
    "start": ("board", "restart"),
    "connect": ("board", "restart"),
    "scan_all": ("board", "scan", "--all"),
}


def advice_for(port_name: str | None) -> Callable[[str, str], str]:
    """Returns the `advise` that the firmware's words take."""

    def advise(sentence: str, action: str) -> str:
        words = sentence.format(call=PHRASES.get().this_command).removesuffix(".")
        return f"{words}:\n  {command(*COMMANDS[action], port=port_name)}"

    return advise
