"""The estimator on rides from an independent cell model, and `soco-bms gauge`."""

from itertools import pairwise

import numpy
import pytest

from bench import gauge
from helpers import one_line_failure, soco
from soco_bms.gauge.estimator import Estimator
from soco_tools.config.schema import Pack
from soco_tools.errors import UserError
from soco_tools.gauge.curves import estimator_settings
from soco_tools.gauge.logfile import Sample, read_samples

NMC_RIDES = [name for name in gauge.ride_names() if "lfp" not in name]
# 17 cells at rest at 50 and at 70 %, by the published curve of the LG M50.
HALF_V, SEVENTY_V = 63.767, 67.116


@pytest.mark.parametrize("name", NMC_RIDES)
def test_within_five_points_from_five_minutes_on(name):
    samples, truths_pct, pack = gauge.load_ride(name)
    assert gauge.worst_error_pct(samples, truths_pct, gauge.by_gauge(samples, pack)) <= 5


@pytest.mark.parametrize("name", gauge.ride_names())
def test_it_neither_jumps_nor_climbs_at_traffic_lights(name):
    samples, _, pack = gauge.load_ride(name)
    shown_pct = gauge.by_gauge(samples, pack)
    steps = [after - before for before, after in pairwise(shown_pct)]
    assert max(map(abs, steps)) < 0.7
    assert max(steps[gauge.SETTLED_S // 2 :]) <= 0


def test_it_learns_the_resistance():
    samples, _, pack = gauge.load_ride("half-empty")
    learned_ohm = []
    for added_ohm in (0, 0.1):
        estimator = Estimator(*estimator_settings(pack))
        for sample in samples[:300]:
            estimator.update(2, sample.voltage_v + added_ohm * sample.current_a, sample.current_a)
        learned_ohm.append(estimator.resistance_ohm)
    assert learned_ohm[1] - learned_ohm[0] == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize("current_a", [0.0, -0.4, None])
def test_an_unseen_charger_is_followed_by_voltage(current_a):
    ramp_v = [*numpy.linspace(HALF_V, SEVENTY_V, 3600), *[SEVENTY_V] * 600]
    samples = [Sample(0, time_s, voltage_v, current_a) for time_s, voltage_v in enumerate(ramp_v)]
    shown_pct = gauge.by_gauge(samples, Pack())
    assert shown_pct[1800] == pytest.approx(60, abs=3) and shown_pct[-1] == pytest.approx(
        70, abs=2
    )


def test_a_long_gap_starts_it_afresh():
    samples = [Sample(0, 0, HALF_V, 0), Sample(0, 20_000, SEVENTY_V, 0)]
    assert gauge.by_gauge(samples, Pack()) == pytest.approx([50, 70], abs=0.1)


@pytest.mark.parametrize("name", ["mixed-all-at-once", "lfp-full"])
def test_32_bit_floats_give_the_same(name):
    samples, _, pack = gauge.load_ride(name)
    # NumPy keeps a float32 narrow when Python's own numbers meet it.
    narrow = [Sample(0, *map(numpy.float32, sample[1:])) for sample in samples]
    shown_pct = gauge.by_gauge(narrow, pack)
    assert shown_pct != gauge.by_gauge(samples, pack)
    assert shown_pct == pytest.approx(gauge.by_gauge(samples, pack), abs=0.1)


def test_the_command_prints_a_row_for_each(tmp_path):
    ride = gauge.RIDES / "half-empty.csv"
    result = soco("gauge", ride, "--config", ride.with_suffix(".toml"))
    rows = [line.split(",") for line in result.stdout.splitlines()]
    source = [line.split(",") for line in ride.read_text().splitlines()]
    assert (rows[0], result.stderr) == (["time_s", "soc_pct"], "")
    assert [row[0] for row in rows] == [row[0] for row in source]
    assert float(rows[-1][1]) == pytest.approx(float(source[-1][3]), abs=3)


def test_a_voltage_that_cannot_be_gives_no_charge(tmp_path):
    (tmp_path / "log.csv").write_text(f"time_s,voltage_v,current_a\n0,{HALF_V},0\n1,0,0\n")
    result = soco("gauge", tmp_path / "log.csv")
    assert result.stdout.splitlines()[1:] == ["0,50.00", "1,"] and "line 3" in result.stderr
    (tmp_path / "bike.toml").write_text("pack.cells = 8")
    result = soco("gauge", tmp_path / "log.csv", "--config", tmp_path / "bike.toml")
    assert result.returncode == 1 and "8 cells" in result.stderr
    assert "No such file" in one_line_failure(soco("gauge", tmp_path / "none.csv"))


@pytest.mark.parametrize(
    "content",
    [
        "time_s,voltage_v,current_a\n999,67.5,-2\n1200,66,-10.5",
        "\ufeffTime_S;VOLTAGE_V;Current_A\r\n999;67,5;-2\r\n;;\r\n\r\n1200;66;-10,5\r\n",
        'Ride\n\nx,Current (A),Time (s),Voltage (V)\n"a,b",-2,999,"67,5"\n,"-10,5",1.200,66\n',
        'sep=,\ntime_s, voltage_v, current_a,\n999, 67.5, \u22122,\n"1,200", 66, -1.05E1,\n',
        "time_s\tvoltage_v\tcurrent_a\r999\t67.5\t-2\r1 200\t66\t-10.5\r".encode("utf-16"),
    ],
)
def test_csv_as_spreadsheets_save_it(content, tmp_path):
    (tmp_path / "log").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert [sample[1:] for sample in read_samples(tmp_path / "log")] == [
        (999, 67.5, -2),
        (1200, 66, -10.5),
    ]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0,67,0\n\n1,abc,0", "line 4: voltage_v should be a plain number, not 'abc'"),
        ("0,nan,0", "line 2"),
        ("0,,0", "line 2"),
        ("0,67", "line 2: 2 cells"),
        ("0,67,5,-2,5", "line 2: 5 cells"),
        ("5,67,0\n4,67,0", "line 3: time_s goes back"),
        ("0,67," + "1" * 20_000, "line 2: longer than"),
        ("", "no rows"),
    ],
    ids=lambda value: value[:20],
)
def test_a_line_that_cannot_be_read_is_named(rows, words, tmp_path):
    (tmp_path / "log").write_text("time_s,voltage_v,current_a\n" + rows)
    with pytest.raises(UserError, match=words):
        list(read_samples(tmp_path / "log"))


def test_a_missing_column_is_named(tmp_path):
    (tmp_path / "log").write_text("time_s,volts,current_a\n0,1,2")
    assert "no voltage_v" in one_line_failure(soco("gauge", tmp_path / "log"))
