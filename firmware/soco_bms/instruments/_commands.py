"""The longer calls of `bms`. Each yields the lines to print. A ride never loads them."""

from .. import fields
from ..storage import LEAST_GAIN, MOST_GAIN, Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .._words import Advise
    from ..app import App
    from ..gauge.estimator import Estimator
    from ..radio.adapter import Radio
    from ..radio.reader import Reader
    from ..shapes.config import GaugeConfig
    from ..sources.gauge import GaugeSource

_MOST_SCAN_S = 60
CALIBRATION_READS = 16
# Where a charger ends, and how far a pack at rest may be beyond that and beyond its cut-off.
_CHARGED_MV = {"nmc": 4200, "lfp": 3650}
_MOST_OF_CHARGED = 1.012
_LEAST_OF_EMPTY = 0.95


def calibrate(app: "App", voltage: float, usual_correction: float) -> "Iterator[str]":
    gauge = app.gauge
    if gauge is None:
        raise ValueError('only the source "gauge" has a divider to calibrate')
    gauge.calibrate(voltage)
    misfit = misfit_in_words(app.config["source"]["gauge"], voltage)
    if misfit:
        Settings.misfit_gain = gauge.gain
    elif gauge.gain == Settings.misfit_gain:
        Settings.misfit_gain = None
    yield f"Corrected by {(gauge.gain - 1) * 100:+.1f} %; bms.save() keeps it"
    if abs(gauge.gain - 1) > usual_correction:
        yield "Note: that is more than tolerances explain; check [gauge]'s resistors"
    if misfit:
        yield f"Note: {misfit}; check the meter's reading"


def misfit_in_words(gauge: "GaugeConfig", voltage_v: float) -> "str | None":
    """Return why this pack cannot have that voltage at rest, or None if it can."""
    from ..gauge.curve import EMPTY_MV, chemistry_of

    cells = gauge["cells"]
    chemistry = chemistry_of(gauge["rest_curve_mv"])
    full_v = cells * max(gauge["rest_curve_mv"][-1], _CHARGED_MV[chemistry]) / 1000
    usual_mv = cells * EMPTY_MV[chemistry]
    empty_v = min(gauge.get("empty_mv") or usual_mv, usual_mv) / 1000
    if voltage_v > full_v * _MOST_OF_CHARGED:
        return f"{voltage_v:g} V is above the {full_v:.1f} V of this pack when it is full"
    if voltage_v < empty_v * _LEAST_OF_EMPTY:
        return f"{voltage_v:g} V is far below the {empty_v:.1f} V at which this pack is empty"
    return None


def gain_for(gauge: "GaugeSource", voltage_v: object) -> float:
    """Return the gain with which the divider reads this voltage, or raise ValueError."""
    samples_v = [gauge.measure_v() for _ in range(CALIBRATION_READS)]
    return gain_from(samples_v, gauge.memory.estimator, voltage_v)


def gain_from(samples_v: "list[float | None]", estimator: "Estimator", voltage_v: object) -> float:
    """Return the gain that makes these readings that voltage, or raise ValueError."""
    least_v = estimator.least_v
    most_v = estimator.most_v
    if not isinstance(voltage_v, (int, float)) or not least_v <= voltage_v <= most_v:
        raise ValueError(f"voltage must be {least_v:.0f} to {most_v:.0f} V for this pack")
    if None in samples_v:
        raise ValueError("the divider is open, shorted or saturated; mend that first")
    measured_v = sum(each for each in samples_v if each) / len(samples_v)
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
