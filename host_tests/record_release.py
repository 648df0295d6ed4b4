"""Keeps what this release offers and writes, in a new folder of released/. Run it by hand."""

import json
import pkgutil
import shutil
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import soco_tools
from board_on_usb import BoardOnUsb
from helpers import ROOT, make_flash, resolved, soco
from portable import published_packs
from portable.bridge import Bridge
from portable.support import Table
from soco_bms import __version__
from soco_tools._basics.errors import UserError
from soco_tools._bike.form.draft import draft_for
from soco_tools._bike.form.form import Situation, fill_in

OUT = Path(__file__).with_name("released") / __version__
_GAUGE, _GAUGE_PIN, _DIVIDER_RATIO = "source.type = 'gauge'", 26, 31
_RIDE_S = 900
_NEWEST_KEYS = """
source = {type = "jk", charge = "gauge", fallback = "gauge"}
link = {ignore_probes = [1]}
pack = {cells = 20, capacity_ah = 45, chemistry = "lfp"}
wiring = {transceiver = "5v", genuine_pico = true, socket = "rs485", board = "pico", bike = "TS"}
watchdog = {enabled = false}
"""


def record_names():
    surface = subprocess.check_output([sys.executable, Path(__file__).with_name("surface.py")])
    (OUT / "surface.json").write_bytes(surface)
    inside = pkgutil.walk_packages(soco_tools.__path__, "soco_tools.")
    public = ["soco_tools", *(module.name for module in inside if "._" not in module.name)]
    (OUT / "modules.txt").write_text("".join(f"{name}\n" for name in sorted(public)))


def record_configurations():
    form = fill_in(Situation(), {"board": "pico-w", "bluetooth": "C8:47:8C:00:00:01"})
    texts = [path.read_text() for path in sorted(ROOT.glob("examples/*.toml"))]
    lines = []
    for text in [*texts, draft_for(form.answers).text, _NEWEST_KEYS]:
        try:
            board, config = "pico", resolved(text, "pico")
        except UserError:
            board, config = "pico-w", resolved(text, "pico-w")
        lines.append(json.dumps({"board": board, "toml": text, "soco_config": config}) + "\n")
    (OUT / "configurations.jsonl").write_text("".join(lines))


def record_settings_and_report(flash):
    table = Table(make_flash(flash, _GAUGE))
    table.board.volts[_GAUGE_PIN] = 65 / _DIVIDER_RATIO
    table.ride()
    table.run(2000)
    with BoardOnUsb(table) as board:
        report = OUT / "report.capture"
        soco("doctor", "--via-board", "--seconds", 1, "--report", report, "--port", board.port)
    for form in ("jsonl", "csv"):
        decoded = soco("decode", report, "--format", form).stdout
        report.with_suffix(f".decoded.{form}").write_text(decoded)
    table.bms.set(temp=-5, cycles=300, faults=["bit_7"])
    table.bms.calibrate(65 * 1.02)
    table.bms.save()
    shutil.copy(flash / "soco_settings.json", OUT)
    told = table.bms.report()
    keys = [*sorted(told), *(f"counters.{name}" for name in sorted(told["counters"]))]
    (OUT / "report-keys.json").write_text(json.dumps(keys))


def record_gauge(flash):
    lines = (ROOT / "bench/rides/half-empty.csv").read_text().split()[1:]
    rows = [[float(cell) for cell in line.split(",")] for line in lines]
    table = Table(make_flash(flash, _GAUGE))
    bike = table.ride()
    for (time_s, voltage_v, current_a, _), (next_s, *_) in pairwise(rows):
        if time_s < _RIDE_S:
            table.board.volts[_GAUGE_PIN] = voltage_v / _DIVIDER_RATIO
            bike.controller = bike.controller._replace(current_da=max(round(-10 * current_a), 0))
            table.run(1000 * (next_s - time_s))
    shutil.copy(flash / "soco_gauge.json", OUT)


def record_link(flash):
    (flash / "variants.json").write_text(json.dumps({"auto": resolved("source.type = 'auto'")}))
    replies = {bytes.fromhex("5A 5A 00 00 01 01"): published_packs.ANT_OLD}
    Bridge(str(flash), "auto", replies.get, 19200).run(20_000)
    shutil.copy(flash / "soco_link.json", OUT)


if __name__ == "__main__":
    OUT.mkdir()
    record_names()
    record_configurations()
    for record in (record_settings_and_report, record_gauge, record_link):
        with tempfile.TemporaryDirectory() as folder:
            record(Path(folder))
