"""The circuit in the terminal, and its page beside the configuration."""

import textwrap
from itertools import count
from pathlib import Path

from rich.text import Text

from ..._basics.advice import command
from ..._basics.errors import UserError, printable
from ..._basics.outputs import replacing
from ..._bike.circuit.model import Circuit
from ..._bike.circuit.page import GENERATOR_TAG, page_html
from ..._bike.circuit.wording import lines_of, listed_parts, numbered
from .asking import screen

_HEAD_BYTES = 1024
_LEAST_COLUMNS = 20
# For a console or a file whose encoding would show a question mark.
_PLAIN_SIGNS = str.maketrans({"Ω": "Ohm", "²": "2", "°": ""})


def show_circuit(circuit: Circuit) -> None:
    console = screen(is_result=True)
    is_unicode = console.encoding.startswith("utf")

    def plain(text: str) -> str:
        return printable(text if is_unicode else text.translate(_PLAIN_SIGNS))

    def show(text: str, mark: str = "", style: str = "") -> None:
        # No table, whose padding would be copied along with the text.
        lines = textwrap.wrap(plain(text), max(console.width - len(mark), _LEAST_COLUMNS))
        for number, line in enumerate(lines):
            console.print(
                Text((" " * len(mark) if number else mark) + line, style), soft_wrap=True
            )

    def heading(text: str) -> None:
        console.print()
        show(text, style="bold")

    heading(f"Wiring: {circuit.title}")
    for name, fact in circuit.facts.items():
        show(f"{name}: {fact}")
    heading("Before you start")
    for caution in circuit.cautions:
        show(caution, "  - ")
    heading("Parts")
    for part in listed_parts(circuit):
        show(f"{part.name}. {part.rating}.", f"  {part.ref:<5}")
    for title, steps in numbered(circuit):
        heading(title.upper())
        for number, step in steps:
            heading(f"Step {number}. {step.title}")
            for line in lines_of(circuit, step):
                show(line.text, "  - ")
                if line.kind == "test":
                    show(f"{line.expected}.", "    Expect: ", "green")
                    show(line.otherwise, "    If not: ")
                if line.words:
                    console.print(Text(f"      {printable(command(*line.words))}"), soft_wrap=True)
    console.print()


def save_page(circuit: Circuit, config_path: Path) -> Path:
    """Takes the place of an earlier page of ours, and of no other file."""
    endings = (f"-{number}" if number > 1 else "" for number in count(1))
    paths = (config_path.with_name(f"{config_path.stem}-wiring{end}.html") for end in endings)
    path = next(path for path in paths if _is_ours_to_write(path))
    try:
        with replacing(path) as file:
            file.write(page_html(circuit).encode(errors="replace"))
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None
    return path


def _is_ours_to_write(path: Path) -> bool:
    try:
        if not path.is_file():
            return not path.exists()
    except OSError:
        # The write will say what is wrong with the folder.
        return True
    try:
        with path.open("rb") as file:
            return GENERATOR_TAG.encode() in file.read(_HEAD_BYTES)
    except OSError:
        return False
