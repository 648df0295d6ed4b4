"""The bike's frames as named values, and in words."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypedDict

from soco_bms import codes, messages

# Flat: numbers, truth values and text only.
Values = dict[str, Any]
# A frame's kind, its values, and the same in words.
Describe = Callable[[bytes], tuple[str, Values, str]]

KMH_PER_COUNT_TC_MAX = 0.028


class _Meanings(TypedDict, total=False):
    voltage_v: int
    current_a: float
    soc_pct: int
    temp_c: int
    cycles: int
    discharge_cycles: int
    charging: bool
    faults: int
    speed_kmh: float
    speed_raw: int
    gear: int
    parked: bool
    error_bits: int
    error_codes: str
    errors: str
    range_km: int
    clock: str
    command: str
    serial: str


class _BikeValues(_Meanings, total=False):
    """Adds the bytes that the meanings leave out, or give only in part."""

    state: int
    charging_raw: int
    parking: int
    current_bar: int
    temp_bar: int
    errors_raw: int
    unknown_0: int
    unknown_7: int
    unknown_9: int
    unknown_12: int
    payload: str


SOCO_COLUMNS = tuple(_Meanings.__annotations__)
RAW_COLUMNS = tuple(name for name in _BikeValues.__annotations__ if name not in SOCO_COLUMNS)
PAYLOAD_START = 5
_COMMANDS = {
    messages.COMMAND_STATUS: "status",
    messages.COMMAND_INFO: "charger information",
    messages.COMMAND_SERIAL: "serial number",
}


class Kind(NamedTuple):
    """Frames of one kind have the same layout."""

    name: str
    # The bytes before the payload, which alone tell one unknown kind from another.
    envelope: bytes = b""


def kind_of(frame: bytes) -> Kind:
    return _kind_in(frame[:PAYLOAD_START])


@lru_cache
def _kind_in(envelope: bytes) -> Kind:
    name, record = messages.decode(envelope + bytes(envelope[-1]))
    return Kind(name, envelope) if record is None else Kind(name)


def payload_of(frame: bytes) -> bytes:
    return frame[PAYLOAD_START:-2]


def spaced_hex(data: bytes) -> str:
    return data.hex(" ").upper()


def ascii_text(data: bytes) -> str:
    """Text from the wire, with all but printable ASCII spelled out."""
    return "".join(chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}" for byte in data)


def error_words(shown_codes: list[int]) -> str:
    return ", ".join(f"error {code} ({codes.ERROR_NAMES[code]})" for code in shown_codes)


def _add_errors(values: _BikeValues, shown_codes: list[int]) -> str:
    values["error_codes"] = " ".join(map(str, shown_codes))
    values["errors"] = ", ".join(codes.ERROR_NAMES[code] for code in shown_codes)
    return f", {error_words(shown_codes)}" if shown_codes else ""


class SocoDescriber:
    def __init__(self, kmh_per_count: float) -> None:
        self._kmh_per_count = kmh_per_count

    def __call__(self, frame: bytes) -> tuple[str, Values, str]:
        kind, record = messages.decode(frame)
        if record is None:
            words = f"from {frame[3]:02X} to {frame[2]:02X}, {frame[4]} bytes"
            return kind, {"payload": spaced_hex(payload_of(frame))}, words
        values, words = getattr(self, kind)(record)
        return kind, values, words

    def battery_request(self, request: messages.BatteryRequest) -> tuple[_BikeValues, str]:
        command = f"{request.command:02X}"
        return {"command": command}, _COMMANDS.get(request.command, f"command {command}")

    def battery_status(self, status: messages.BatteryStatus) -> tuple[_BikeValues, str]:
        voltage_v, soc_pct, temp_c, current_a, cycles, discharge_cycles, faults, state = status
        values: _BikeValues = {
            "voltage_v": voltage_v,
            "current_a": current_a,
            "soc_pct": soc_pct,
            "temp_c": temp_c,
            "cycles": cycles,
            "discharge_cycles": discharge_cycles,
            "charging": state == messages.STATE_CHARGING,
            "faults": faults,
            "state": state,
        }
        words = f"{voltage_v} V, {soc_pct} %, {temp_c} C, {current_a} A, {cycles} cycles"
        if values["charging"]:
            words += ", charging"
        if faults:
            words += f", faults {faults:02X}" + _add_errors(values, codes.fault_codes(faults))
        return values, words

    def battery_info(self, info: messages.BatteryInfo) -> tuple[_BikeValues, str]:
        payload = spaced_hex(info.value.to_bytes(2))
        return {"payload": payload}, f"{info.value:04X}, meaning unknown"

    def battery_serial(self, reply: messages.BatterySerial) -> tuple[_BikeValues, str]:
        serial = ascii_text(reply.serial)
        return {"serial": serial, "payload": spaced_hex(reply.serial)}, f'"{serial}"'

    def controller_request(self, request: messages.ControllerRequest) -> tuple[_BikeValues, str]:
        is_charging = bool(request.charging)
        values: _BikeValues = {
            "charging": is_charging,
            "charging_raw": request.charging,
            "unknown_0": request.unknown_0,
        }
        return values, "charging" if is_charging else "not charging"

    def controller_status(self, status: messages.ControllerStatus) -> tuple[_BikeValues, str]:
        gear, current_da, speed_raw, temp_c, errors, unknown_7, parking, unknown_9 = status
        speed_kmh = round(speed_raw * self._kmh_per_count, 1)
        is_parked = parking == messages.CONTROLLER_PARKED
        values: _BikeValues = {
            # The controller counts what it draws; everywhere else charging is positive.
            "current_a": -current_da / 10,
            "temp_c": temp_c,
            "speed_kmh": speed_kmh,
            "speed_raw": speed_raw,
            "gear": gear,
            "parked": is_parked,
            "error_bits": errors,
            "parking": parking,
            "unknown_7": unknown_7,
            "unknown_9": unknown_9,
        }
        words = f"gear {gear}, {speed_kmh} km/h, draws {current_da / 10} A, {temp_c} C"
        if is_parked:
            words += ", parked"
        if errors:
            words += f", error bits {errors:02X}"
        return values, words

    def dashboard_request(self, shown: messages.DashboardRequest) -> tuple[_BikeValues, str]:
        soc_pct, _, speed_kmh, _, hour, minute, errors, state, gear, speed_raw, _, range_km = shown
        clock = f"{hour:02d}:{minute:02d}"
        is_parked = bool(state & messages.DASHBOARD_PARKED)
        is_charging = bool(state & messages.DASHBOARD_CHARGING)
        values: _BikeValues = {
            "soc_pct": soc_pct,
            "charging": is_charging,
            "speed_kmh": speed_kmh,
            "speed_raw": speed_raw,
            "gear": gear,
            "parked": is_parked,
            "range_km": range_km,
            "clock": clock,
            "state": state,
            "current_bar": shown.current_bar,
            "temp_bar": shown.temp_bar,
            "errors_raw": errors,
            "unknown_12": shown.unknown_12,
        }
        words = f"{soc_pct} %, range {range_km} km, {speed_kmh} km/h, gear {gear}, {clock}"
        if is_parked:
            words += ", parked"
        if is_charging:
            words += ", charging"
        if errors:
            words += _add_errors(values, codes.error_codes(errors))
        return values, words

    def dashboard_reply(self, _reply: messages.DashboardReply) -> tuple[_BikeValues, str]:
        # Release 1.0.0 gave the argument this name.
        return {"unknown_0": _reply.unknown_0}, "acknowledged"
