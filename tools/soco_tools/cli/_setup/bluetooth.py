"""Lets the owner pick a BMS from those that the board hears."""

from ..._basics.errors import UserError
from ..._basics.progress import Stage
from ..._bike.form.bms import MAKES
from ..._bike.form.question import Choice
from ..._board.scan import SCAN_MS, Heard, scan
from ..._board.usb import prompt_on
from .asking import choose, tell


def pick_bms(port_name: str, stage: Stage, earlier_address: str | None) -> Heard | None:
    """Lets the owner pick a BMS from a scan. Returns None if they would rather type."""
    tell("\nKeep the board near the battery, and close the BMS's phone app.")
    heard = _listen(port_name, stage)
    shows_all = False
    while True:
        devices = heard or []
        listed = [it for it in devices if it.makes or shows_all or it.address == earlier_address]
        choices: list[Choice[Heard | str]] = [Choice(it, it.address, _label(it)) for it in listed]
        choices += [
            Choice("again", "again", "Listen again"),
            Choice("type", "type", "Type its address"),
        ]
        if hidden_count := len(devices) - len(listed):
            label = f"Also show what does not look like a BMS ({hidden_count})"
            choices.append(Choice("all", "all", label))
        earlier = next((it for it in listed if it.address == earlier_address), None)
        if earlier_address and not earlier:
            earlier = Heard(earlier_address, [])
            label = f"Keep {earlier_address}, which is not heard now"
            choices.append(Choice(earlier, earlier_address, label))
        question = (
            "Which is your BMS? If unsure, connect its phone app and listen again: yours is the "
            "one that goes. Then close the app, and listen once more."
        )
        if heard is None:
            question = (
                "The fault is in the board, not the BMS. Plug the board in again, and listen "
                "again. If that does not help, it has the MicroPython of another board, or is a "
                "copy with another radio chip."
            )
        elif not listed:
            question = "No BMS was heard. Wake it with a load or its charger."
        answer = choose(question, choices, earlier)
        if isinstance(answer, Heard):
            return answer
        if answer == "type":
            return None
        if answer == "again":
            heard = _listen(port_name, stage)
        else:
            shows_all = True


def _listen(port_name: str, stage: Stage) -> list[Heard] | None:
    """Has the board scan for devices. Returns None if it could not."""
    try:
        with stage(f"Listening for {SCAN_MS // 1000} s", 0), prompt_on(port_name) as repl:
            return scan(repl)
    except UserError as error:
        tell(f"The board could not listen: {error}")
        return None


def _label(device: Heard) -> str:
    if device.signal_dbm is None:
        return f"{device.address}  connected to this board now"
    makes = " or ".join(MAKES[make] for make in device.makes)
    likely = f"likely {makes}" if makes else "make unknown"
    return f'{device.address}  {device.signal_dbm} dBm  {likely}  "{device.name}"'
