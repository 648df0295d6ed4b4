"""The gauge as a source, on a virtual board. 17S NMC behind a 31:1 divider."""

import math
import random

from support.daly import Daly
from support.gauged import VOLTS, Gauge
from support.outcomes import printed, refusal
from support.rig import Rig, on_a_wire


def test_it_starts_from_the_voltage_with_nothing_saved(flash):
    for variant in ("gauge", "gauge on esp32"):
        for soc_pct, pack_v in VOLTS.items():
            told = Gauge(flash, pack_v, variant).told(700)
            assert (told.voltage_v, told.soc_pct, told.state) == (round(pack_v), soc_pct, 0)


def test_load_is_counted_and_its_sag_is_not_taken_for_empty(flash):
    gauge = Gauge(flash, VOLTS[70])
    gauge.run(10_000)
    gauge.set_speed(1500, 450)
    gauge.set_volts(VOLTS[70] - 4.5)
    told = gauge.told(48_000)
    # 45 A for 48 s is 2 % of 30 Ah. The voltage alone would say 42 %.
    assert told.current_a == -45 and 67 <= told.soc_pct <= 69
    assert "counting the controller's current" in printed(gauge.bms.status)


def test_without_the_controller_it_uses_the_voltage_and_says_so(flash):
    gauge = Gauge(flash, VOLTS[50])
    gauge.bike._exchange = lambda *_: None
    assert gauge.told(4000).soc_pct == 50
    assert "filtered voltage" in printed(gauge.bms.status)
    assert gauge.bms.report()["origins"]["current"] == "default"
    gauge.set_volts(VOLTS[70])
    assert 50 < gauge.told(20_000).soc_pct < 60
    assert {poll.status.state for poll in gauge.bike.polls if poll.status} == {0}


def test_a_broken_divider_is_no_reading(flash):
    for pin_v in (0, 3.3, 0.5, 2.9):
        gauge = Gauge(flash, pin_v * 31)
        assert gauge.told() is None and "no reading" in printed(gauge.bms.status)
    gauge.set_volts(VOLTS[50])
    assert gauge.told().soc_pct == 50
    random.seed(3)
    gauge.board.read_volts = lambda pin: random.uniform(1.4, 2.6)
    assert gauge.told(8000).soc_pct == 50
    assert gauge.told(2500) is None


def test_calibration_corrects_the_divider_and_can_be_saved(flash):
    gauge = Gauge(flash, VOLTS[70] * 0.97)
    assert gauge.told().soc_pct < 62
    assert "V for this pack" in refusal(lambda: gauge.bms.calibrate(voltage=6.72))
    assert "V for this pack" in refusal(lambda: gauge.bms.calibrate(voltage="67"))
    assert "+3.1 %" in printed(lambda: gauge.bms.calibrate(voltage=VOLTS[70]))
    assert gauge.told(500).soc_pct == 70
    assert Gauge(flash, VOLTS[70] * 0.97).told().soc_pct < 62
    gauge = Gauge(flash, VOLTS[70] * 0.97)
    gauge.bms.calibrate(voltage=VOLTS[70])
    gauge.bms.save()
    # A save under another source must not lose it.
    on_a_wire(flash, "daly", Daly()).bms.save()
    gauge = Gauge(flash, VOLTS[70] * 0.97)
    assert gauge.told().soc_pct == 70
    gauge.set_volts(0)
    assert "open, shorted" in refusal(lambda: gauge.bms.calibrate(voltage=67))


def test_only_a_gauge_can_be_calibrated(flash):
    assert "gauge" in refusal(lambda: Rig(flash).bms.calibrate(voltage=67))


def test_the_ntc(flash):
    gauge = Gauge(flash, VOLTS[50], "gauge, NTC")
    for temp_c in (-10, 25, 60):
        kohm = 10 * math.exp(3950 * (1 / (temp_c + 273.15) - 1 / 298.15))
        gauge.board.volts[27] = 3.3 * kohm / (kohm + 10)
        assert gauge.told(500).temp_c == temp_c
    gauge.board.volts[27] = 3.3
    assert gauge.told(500).soc_pct == 50
    assert gauge.bms.report()["alarms"] == ["NTC open or short"]


def test_it_is_a_fallback_behind_a_pack_link(flash):
    bridge = on_a_wire(flash, "daly, gauge", Daly(), pack_v=VOLTS[50])
    assert bridge.told().soc_pct == 77
    bridge.is_linked = False
    assert bridge.told(11_000).soc_pct == 50
    assert bridge.bms.report()["origins"]["soc"] == "gauge"
    assert all(poll.status for poll in bridge.bike.polls[3:])
