"""The core's words for an owner who has no terminal: a button stands where a command would."""

import re
from typing import Any

from .._basics.advice import for_shell
from .._basics.errors import UserError, printable
from .._board.errors import BusAdapterError, CopyFailedError, NoPromptError
from .._doctor.texts.text import AND_INSTALL, ON_THE_PAGE
from .._doctor.verdict import Diagnosis, Verdict
from .._doctor.wording import outcome_words

# What the page draws. tools/web/src/views.ts has the keys of each.
View = dict[str, Any]

# By a command's first words: what the page does in its place, and the button's label.
_ACTIONS = {
    "board calibrate": ("calibrate", "Calibrate"),
    "board forget": ("forget", "Start the gauge afresh"),
    "board release": ("release", "End all set values"),
    "board restart --without-emulator": ("switch_off", "Start without Soco BMS"),
    "board restart --without-main": ("set_main_aside", "Restart without main.py"),
    "board restart": ("restart", "Restart the board"),
    "board scan": ("answer", "Search for the BMS"),
    "board status": ("status", "Show the board's status"),
    "doctor --via-board --report": ("report", "Save a report"),
    "doctor": ("check", "Check the board"),
    "install": ("install", "Install"),
    "manual": ("wire", "Go to the wiring steps"),
    "setup": ("answer", "Go to your answers"),
}
_STEPS = {"install": "step 4, Install", "calibrate": "step 5, Calibrate", "check": "step 5, Check"}
# Private-use characters, which `printable` takes out of any text from a board or a file.
_MARKED_COMMAND = re.compile(r"\s*\ue000([^\ue001]*)\ue001")
_REWORDINGS = {
    ON_THE_PAGE: "in the wiring steps:",
    AND_INSTALL: 'That is under "Edit the file as text" in your answers. Then install again:',
    ", and put that in place of VOLTS": ", and enter that",
    "Type this, with your reading in place of VOLTS": "Enter your reading",
    ", from the folder where you ran setup": "",
    ": run setup again": ": correct your answers",
    "and run setup again": "and open these steps again",
    "as in setup's steps": "as in the wiring steps",
    " If this is the board's own USB port, add --via-board.": "",
    ". To judge the bus itself, use doctor --port": "",
    ". Run:": ".",
    "this command starts it": "a restart starts it",
    ", with:": ".",
    "Enter keeps it, and none removes it": 'leave it empty to keep it; "none" removes it',
    "or Enter for none": "if it has one",
    "--board ": "the board ",
}
_FOR_A_TERMINAL_ONLY = re.compile(r" To read the BMS, give --protocol [^.]*\.")
_OWN_WORDS = {
    BusAdapterError: (
        "That port is a bus adapter, and not the board: the bike's own traffic arrives on it. "
        "Nothing was sent. Unplug the adapter, and connect the board itself."
    ),
    NoPromptError: (
        "The board does not answer. Unplug it, plug it in again without touching its buttons, "
        "and try once more."
    ),
}
_BROKEN_OFF = (
    "The install broke off. The board keeps the firmware that it had until all of the new one "
    "has arrived. Check the cable, plug the board in again, and install once more.\nThe cause: "
)


def marked_command(*words: str) -> str:
    """For `advice.SPELLING`. `passage` makes a button of it."""
    return f"\ue000{' '.join(words)}\ue001"


def place_of_command(*words: str) -> str:
    """For `advice.SPELLING`, in the wiring's steps, which are also read on paper."""
    return f"On the Soco BMS page: {_STEPS[_action(' '.join(words))[0]]}"


def reworded(text: str) -> str:
    for words, ours in _REWORDINGS.items():
        text = text.replace(words, ours)
    return _FOR_A_TERMINAL_ONLY.sub("", text)


def sentence(text: str) -> str:
    text = reworded(text).strip()
    # A file's name keeps its case.
    if not re.match(r"\S*[._]\w", text):
        text = text[:1].upper() + text[1:]
    return text + "." * (text[-1:].isalnum() or text.endswith((")", "%")))


def passage(text: str) -> View:
    actions = dict(map(_action, _MARKED_COMMAND.findall(text)))
    return {
        "text": sentence(printable(_MARKED_COMMAND.sub("", text))),
        "actions": [{"name": name, "label": label} for name, label in actions.items()],
    }


def problem_view(error: UserError) -> View:
    if isinstance(error, CopyFailedError):
        return passage(_BROKEN_OFF + error.cause)
    return passage(_OWN_WORDS.get(type(error)) or for_shell(str(error)))


def diagnosis_view(diagnosis: Diagnosis) -> View:
    finding, task = outcome_words(diagnosis)
    return {
        "outcome": diagnosis.outcome.name.lower(),
        "is_only_on_a_desk": diagnosis.is_only_on_a_desk,
        "finding": sentence(finding.removeprefix("All well: ")),
        "task": task,
        "heading": [printable(line) for line in diagnosis.heading],
        "verdicts": list(map(_verdict_view, diagnosis.verdicts)),
        "notes": list(map(_verdict_view, diagnosis.notes)),
    }


def _verdict_view(verdict: Verdict) -> View:
    command = marked_command(*verdict.command) if verdict.command else ""
    return {
        "code": verdict.code,
        "seen": printable(verdict.seen),
        "cause": printable(reworded(verdict.cause)),
        "next": passage(printable(verdict.action) + command),
    }


def _action(command: str) -> tuple[str, str]:
    known = (action for start, action in _ACTIONS.items() if command.startswith(start))
    return next(known, _ACTIONS["setup"])
