"""Holds the manual to the circuit's description, and runs the commands of the steps."""

import re
import shutil

import pytest

from docs.generate import DOCS, generated_files, stale_files
from soco_tools._bike.circuit.model import Run
from support.board_on_usb import BoardOnUsb
from support.circuits import GAUGE, circuit
from support.commands import soco
from support.configs import make_flash, resolved
from support.rig import Rig


def test_no_table_or_drawing_is_stale():
    assert [path.name for path in stale_files()] == [], "run make docs"


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("reference/wiring.md", "| 26, 27, 25 |", "| 27, 26, 25 |"),
        ("reference/gauge.md", "| 180 kΩ |", "| 150 kΩ |"),
        ("guide/steps.md", "through W1", ""),
        ("diagrams/esp32-bus.svg", "680", "10 k"),
    ],
)
def test_a_stale_one_would_be_noticed(name, right, wrong, tmp_path):
    copy = shutil.copytree(DOCS, tmp_path / "docs") / name
    fresh = copy.read_text("utf-8")
    copy.write_text(fresh.replace(right, wrong), "utf-8")
    assert stale_files(tmp_path / "docs") == {copy: fresh}


def test_every_drawing_is_generated_and_shown():
    drawings = set(DOCS.glob("diagrams/*.svg"))
    assert drawings <= generated_files().keys()
    pages = "".join(page.read_text("utf-8") for page in DOCS.glob("*/*.md"))
    assert all(f"(../diagrams/{path.name})" in pages for path in drawings)


@pytest.mark.slow
def test_the_commands_of_the_steps_run(tmp_path):
    actions = [action for step in circuit("pico", GAUGE).steps for action in step.actions]
    install, calibrate, doctor = (action.words for action in actions if isinstance(action, Run))
    (tmp_path / "bike.toml").write_text(GAUGE)
    # Never a real board: it gets as far as the port.
    assert "none not found" in soco(*install, "--port", tmp_path / "none", cwd=tmp_path).stderr

    rig = Rig(make_flash(tmp_path, GAUGE), pack_v=66)
    rig.ride()
    rig.run(2000)
    with BoardOnUsb(rig) as board:
        with_reading = [word.replace("VOLTS", "67.0") for word in calibrate]
        assert soco(*with_reading, "--port", board.port).returncode == 0
        assert "67 V" in soco(*doctor, "--port", board.port).stdout


@pytest.mark.slow
def test_the_guides_commands_reach_their_check(tmp_path):
    pages = ((DOCS / f"guide/{name}.md").read_text("utf-8") for name in ("set-it-up", "check-it"))
    set_up, check = (re.search(r"^soco-bms (.*)", page, re.M)[1].split() for page in pages)
    # A TC; go on with no board; a Pico; the gauge; and then all that it suggests.
    answers = "1\n2\n1\n1\n" + "\n" * 4
    parts = soco(*set_up, "--port", tmp_path / "none", input=answers, cwd=tmp_path).stdout
    config = (tmp_path / "bike.toml").read_text()
    pin = resolved(config)["source"]["gauge"]["pin"]
    assert f"GP{pin} " in parts and f">GP{pin} " in (DOCS / "diagrams/divider.svg").read_text(
        "utf-8"
    )

    rig = Rig(make_flash(tmp_path, config))
    rig.board.volts[pin] = 66 / 31
    rig.ride()
    rig.run(2000)
    with BoardOnUsb(rig) as board:
        result = soco(*check, "--port", board.port)
    assert "All well" in result.stdout and "reports 66 V" in result.stdout, result.stderr
