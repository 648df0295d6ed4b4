"""`bms.scan()`: the devices in range. For the REPL, since it waits and prints."""

from .. import clock
from .._words import at_the_prompt, say
from .makes import Advertised

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .._words import Advise
    from .adapter import Radio, Sighting

_LOOK_MS = 20
# For the link to stop its own search, which it does after the next poll.
_HAND_OVER_MS = 2000
_MOST_DEVICES = 60


class Device(Advertised):
    def __init__(self, address: bytes) -> None:
        super().__init__()
        self.address = address.hex(":").upper()
        self.signal_dbm = -127

    @property
    def shown_name(self) -> str:
        """With nothing in it that a terminal would act on."""
        plain = [chr(b) if 32 <= b < 127 and b not in b'"\\' else f"\\x{b:02x}" for b in self.name]
        return "".join(plain)


def survey(radio: "Radio", duration_ms: int) -> "list[Device]":
    """The strongest first. Raises OSError if the radio will not scan."""
    devices: dict[bytes, Device] = {}
    sightings: list[Sighting] = []
    radio.sightings = sightings
    try:
        for _ in range(_HAND_OVER_MS // _LOOK_MS):
            if not (radio.is_scanning or radio.is_connecting or radio.wanted_address):
                break
            clock.sleep_ms(_LOOK_MS)
        radio.listen()
        radio.call_from_repl(radio.scan, True)
        began_ms = clock.ticks_ms()
        while clock.age_ms(began_ms, clock.ticks_ms()) < duration_ms:
            clock.sleep_ms(_LOOK_MS)
            for _ in range(len(sightings)):
                _note(devices, sightings.pop(0))
    finally:
        try:
            radio.call_from_repl(radio.stop_searching)
        finally:
            radio.sightings = None
    return sorted(devices.values(), key=lambda device: -device.signal_dbm)


def _note(devices: "dict[bytes, Device]", sighting: "Sighting") -> None:
    address, _, _, signal_dbm, payload = sighting
    device = devices.get(address) or Device(address)
    device.add(payload)
    device.signal_dbm = max(device.signal_dbm, signal_dbm)
    if address not in devices and len(devices) == _MOST_DEVICES:
        # In a crowd, a BMS takes the place of another device.
        others = [key for key in devices if not devices[key].likely_makes()]
        if not (others and device.likely_makes()):
            return
        del devices[others[0]]
    devices[address] = device


def listing(
    devices: "list[Device]", shows_all: bool, advise: "Advise" = at_the_prompt
) -> "list[str]":
    lines = []
    hidden_count = 0
    for device in devices:
        makes = device.likely_makes()
        if not (makes or shows_all):
            hidden_count += 1
            continue
        likely = "likely " + " or ".join(makes) if makes else "make unknown"
        lines.append(f'{device.address}  {device.signal_dbm} dBm  {likely}  "{device.shown_name}"')
        source_type = makes[0] if len(makes) == 1 else "auto"
        lines += ["    [source]", f'    type = "{source_type}"']
        lines += ["    [link]", f'    bluetooth = "{device.address}"']
    if lines:
        lines.append("Put the four lines under yours into your configuration, and install it.")
    else:
        lines.append("No BMS was heard. Close its phone app; wake it with a load or its charger.")
    if hidden_count:
        lines.append(say(("other_devices", hidden_count), advise))
    return lines
