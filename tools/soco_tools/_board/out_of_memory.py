"""What to tell the owner of a board that has run out of RAM."""

from .._basics.advice import command
from .._basics.errors import UserError

OUT_OF_MEMORY = "the board is out of memory"
USE_LESS = (
    'restart it and try again. If that does not help, name your BMS\'s make instead of "auto", '
    "leave out the gauge or the display, or use a board with more RAM, such as a Pico 2 W"
)


class OutOfMemoryError(UserError):
    def __init__(self, advice: str) -> None:
        super().__init__(f"{OUT_OF_MEMORY}: {advice}")


def make_room(port: str) -> str:
    return (
        "start it without Soco BMS, and try again:\n"
        f"  {command('board', 'restart', '--without-emulator', port=port)}\n"
        "Afterwards, this brings Soco BMS back:\n"
        f"  {command('board', 'restart', port=port)}"
    )


def means_out_of_memory(problem: str) -> bool:
    return "MemoryError" in problem or OUT_OF_MEMORY in problem
