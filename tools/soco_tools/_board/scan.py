"""The Bluetooth devices that the board hears, whether or not our firmware runs on it."""

from typing import NamedTuple

from soco_bms.radio.makes import make_of
from soco_bms.radio.survey import Device

from .._basics.errors import UserError
from .facts import Prompt
from .out_of_memory import USE_LESS, OutOfMemoryError, means_out_of_memory

SCAN_MS = 6000
_ANSWER_S = 60

# All that comes from the air travels as hex, so that no name can pass for a part of the answer.
_SCRIPT = """
def _soco_scan(duration_ms):
    import sys, time
    def by_firmware(bms):
        from soco_bms.radio.survey import survey
        devices = survey(bms._started_radio(), duration_ms)
        read = [(d.address, d.signal_dbm, d.name.hex(), d.likely_makes()) for d in devices]
        found = {'read': read}
        pack = bms._app.radio_pack
        if pack and pack.reader.is_linked:
            found['linked'] = pack.address, bms._app.config['source']['link']['protocols']
        return found
    def by_itself():
        import bluetooth
        heard = {}
        def note(event, data):
            if event == 5:
                address, payload = bytes(data[1]).hex(), bytes(data[4]).hex()
                if address not in heard and len(heard) < 120:
                    heard[address] = [data[3]]
                entry = heard.get(address)
                if entry:
                    entry[0] = max(entry[0], data[3])
                    if len(entry) < 5 and payload not in entry:
                        entry.append(payload)
        ble = bluetooth.BLE()
        was_active = ble.active()
        try:
            ble.active(True)
            ble.irq(note)
            ble.gap_scan(duration_ms, 30000, 30000, True)
            time.sleep_ms(duration_ms + 200)
        finally:
            ble.irq(None)
            if not was_active:
                ble.active(False)
        return {'raw': heard}
    try:
        started = getattr(sys.modules.get('soco_bms.startup'), '_started', None)
        if started and hasattr(started[0], '_started_radio'):
            return by_firmware(started[0])
        return by_itself()
    except Exception as error:
        return {'problem': '%s: %s' % (type(error).__name__, error)}
"""


class Heard(NamedTuple):
    address: str
    makes: list[str]
    name: str = ""
    # None for the BMS that the board is connected to, which does not advertise.
    signal_dbm: int | None = None


def scan(prompt: Prompt) -> list[Heard]:
    """The connected one first, and then the strongest."""
    try:
        found = prompt.evaluate(_SCRIPT, f"globals().pop('_soco_scan')({SCAN_MS})", _ANSWER_S)
    except UserError as error:
        raise (OutOfMemoryError(USE_LESS) if means_out_of_memory(str(error)) else error) from None
    if "problem" in found:
        raise UserError(found["problem"])
    heard = []
    for address, (signal_dbm, *payloads) in found.get("raw", {}).items():
        device = Device(bytes.fromhex(address))
        for payload in payloads:
            device.add(bytes.fromhex(payload))
        heard.append(Heard(device.address, device.likely_makes(), device.shown_name, signal_dbm))
    for address, signal_dbm, name, makes in found.get("read", ()):
        device = Device(b"")
        device.name = bytes.fromhex(name)
        heard.append(Heard(address, makes, device.shown_name, signal_dbm))
    heard.sort(key=lambda device: -(device.signal_dbm or 0))
    if "linked" in found:
        address, protocols = found["linked"]
        others = [device for device in heard if device.address != address]
        return [Heard(address, sorted(set(map(make_of, protocols)))), *others]
    return heard
