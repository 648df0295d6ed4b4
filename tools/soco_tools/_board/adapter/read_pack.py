"""`soco-bms pack read`: the firmware's own reader on a serial port."""

import textwrap
import time
from collections.abc import Callable, Iterator, Sequence

from soco_bms import clock
from soco_bms.instruments._details import probe_lines
from soco_bms.packs._probes import without_probes
from soco_bms.packs.poller import SerialPoller
from soco_bms.packs.reading import BALANCER, NO_CELLS, Reading, probes_of

from ..._basics.errors import UserError
from ...capture._describe_pack import flatten, in_words
from ...capture._output import jsonl_record

# A JK may take 5 s to answer. One sweep through all protocols takes 8 s.
_PATIENCE_S = 6
_SEARCH_PATIENCE_S = 18
_NAP_S = 0.005


def readings(
    poller: SerialPoller, port_name: str, say: Callable[[str], None]
) -> Iterator[Reading]:
    """One for each whole round of requests, so that it has the cells too."""
    is_searching, link, seen_rounds = poller.is_searching, poller.link, 0
    is_corrected = False
    deadline_s = time.monotonic() + (_SEARCH_PATIENCE_S if is_searching else _PATIENCE_S)
    while time.monotonic() < deadline_s:
        if poller.step(clock.ticks_ms()):
            deadline_s = time.monotonic() + _PATIENCE_S
            if is_searching:
                is_searching = False
                say(f"Found {poller.name}")
        if poller.link is not link:
            link, seen_rounds = poller.link, 0
        if link.round_count > seen_rounds:
            seen_rounds = link.round_count
            if link.direction.is_corrected and not is_corrected:
                say(f"Note: {link.direction.correction('--invert-current (invert_current)')}")
            is_corrected = link.direction.is_corrected
            # A few more rounds settle the sign.
            if (reading := poller.take_reading()) and not link.direction.is_in_doubt:
                yield reading
        time.sleep(_NAP_S if poller.delay_ms else 0)
    if poller.problem == NO_CELLS:
        raise UserError(
            "the pack answers but sees no cells, so its reading is implausible: check the plug "
            "of its sense wires, and the number of cells that is set in its app"
        )
    if poller.problem == BALANCER:
        raise UserError(
            "the device that answers is a balancer, which measures neither current nor charge: "
            "connect to the pack's BMS"
        )
    if poller.problem:
        raise UserError(f"the pack answers, but its reading of {poller.problem} is implausible")
    heard = f" ({link.damaged_bytes} bytes came, but no frame)" if link.damaged_bytes else ""
    raise UserError(
        f"no answer on {port_name}{heard}: check the wires (swap RX and TX, or A and B), "
        "--protocol, --address and --baud, and wake the BMS"
    )


def format_reading(
    protocol: str, reading: Reading, form: str, ignored_probes: Sequence[int] = ()
) -> str:
    # Every probe keeps its number. Only the temperature goes without those that are left out.
    probes_dc = dict(probes_of(reading))
    slots_dc = [probes_dc.get(number) for number in range(1, max(probes_dc, default=0) + 1)]
    counted = without_probes(reading, ignored_probes)
    fields = counted._replace(temps_dc=slots_dc)._asdict()
    values = flatten(fields | {"warning_bits": getattr(reading, "warning_bits", None)})
    if counted.temp_dc is None:
        values.pop("temp_c", None)
    if form == "jsonl":
        return jsonl_record(protocol, "reading", values)
    cells = " ".join("?" if mv is None else f"{mv / 1000:.3f}" for mv in reading.cells_mv)
    lines = [f"{protocol}: {in_words(values)}"]
    cell_lines = [f"  cells, V:  {cells}"] if cells else []
    for text in (*cell_lines, *probe_lines(probes_of(reading), ignored_probes)):
        lines += textwrap.wrap(text, 73, subsequent_indent=" " * 13)
    return "\n".join(lines)
