"""The longer calls of `bms`. Each yields the lines to print. A ride never loads them."""

from .. import fields
from ..storage import LEAST_GAIN, MOST_GAIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .._words import Advise
    from ..app import App
    from ..radio.adapter import Radio
    from ..radio.reader import Reader
    from ..sources.gauge import GaugeSource
    from ..storage import Settings

_MOST_SCAN_S = 60
_CALIBRATION_READS = 16


def calibrate(app: "App", voltage: float, usual_correction: float) -> "Iterator[str]":
    gauge = app.gauge
    if gauge is None:
        raise ValueError('only the source "gauge" has a divider to calibrate')
    gauge.calibrate(voltage)
    yield f"Corrected by {(gauge.gain - 1) * 100:+.1f} %; bms.save() keeps it"
    if abs(gauge.gain - 1) > usual_correction:
        yield "Note: that is more than tolerances explain; check [gauge]'s resistors"


def gain_for(gauge: "GaugeSource", voltage_v: object) -> float:
    """Return the gain with which the divider reads this voltage, or raise ValueError."""
    least_v = gauge.memory.estimator.least_v
    most_v = gauge.memory.estimator.most_v
    if not isinstance(voltage_v, (int, float)) or not least_v <= voltage_v <= most_v:
        raise ValueError(f"voltage must be {least_v:.0f} to {most_v:.0f} V for this pack")
    samples_v = [gauge.measure_v() for _ in range(_CALIBRATION_READS)]
    if None in samples_v:
        raise ValueError("the divider is open, shorted or saturated; mend that first")
    measured_v = sum(each for each in samples_v if each) / _CALIBRATION_READS
    if not LEAST_GAIN <= voltage_v / measured_v <= MOST_GAIN:
        raise ValueError(f"the divider reads {measured_v:.1f} V: check [gauge]'s resistors")
    return voltage_v / measured_v


def save(app: "App", settings: "Settings") -> "Iterator[str]":
    overrides = app.emulator.battery.overrides
    gauge = app.gauge
    kept_path = settings.save(overrides, gauge.gain if gauge else settings.gauge_gain)
    if kept_path:
        yield "The unusable settings file is kept as " + kept_path
    saved = [name for name in fields.NAMES if name in overrides]
    if gauge and "gauge" in app.config["source"]:
        saved.append("calibration")
    yield "Saved: " + (", ".join(saved) or "no overrides, so every field follows the source")
    for note in fields.consequences(overrides):
        yield "Note: " + note


def forget(app: "App") -> "Iterator[str]":
    gauge = app.gauge
    if gauge is None or gauge.store is None:
        raise ValueError('only the source "gauge" has anything to forget')
    gauge.memory.forget()
    gauge.store.remove()
    kept = "; the calibration stays" if "gauge" in app.config["source"] else ""
    yield "The gauge starts again from the voltage and the label" + kept


def scan(app: "App", seconds: float, shows_all: bool, *advise: "Advise") -> "Iterator[str]":
    if not (isinstance(seconds, (int, float)) and 1 <= seconds <= _MOST_SCAN_S):
        raise ValueError(f"seconds must be from 1 to {_MOST_SCAN_S}")
    radio = started_radio(app)
    pack = app.radio_pack
    from ..radio.survey import listing, survey

    yield f"Listening for {seconds} s"
    yield from listing(survey(radio, round(seconds * 1000)), shows_all, *advise)
    if pack and pack.reader.is_linked:
        yield f"{pack.address} is connected to this board, so it does not advertise."


def disconnect(app: "App") -> "Iterator[str]":
    _reader(app).connection.is_released = True
    yield "The phone app can connect. Until bms.connect() or a restart, the BMS is not read"


def connect(app: "App") -> None:
    _reader(app).resume()
    started_radio(app)


def started_radio(app: "App") -> "Radio":
    try:
        radio: Radio = app.radio()
    except ImportError:
        raise ValueError("this board has no Bluetooth; a Pico W or an ESP32 has")
    radio.start()
    if radio.problem:
        raise ValueError(radio.problem)
    return radio


def _reader(app: "App") -> "Reader":
    if app.radio_pack:
        reader: Reader = app.radio_pack.reader
        return reader
    if "link" in app.config["source"] and "bluetooth" in app.config["source"]["link"]:
        raise ValueError("the Bluetooth source could not start; bms.status() says why")
    raise ValueError("there is no bluetooth under [link] in the configuration")
