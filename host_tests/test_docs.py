"""Runs what the manual and --help show. mpremote's lines are in chip/test_manual.py."""

import re
import shlex
import shutil
import subprocess
import threading
from contextlib import ExitStack

import pytest
import typer

from soco_bms import __version__, packs
from soco_tools._bike.config.schema import Config
from soco_tools.cli import app
from soco_tools.sim._usb.past_rides import log_past_rides
from support import manual
from support import published as p
from support.board_on_usb import BoardOnUsb
from support.commands import interrupt, running, soco
from support.configs import make_flash, resolved
from support.images import base_image
from support.paths import ROOT
from support.ptys import Wire, cable, in_background
from support.radio_packs import Jk
from support.recordings import events_of, ssm
from support.rig import Rig

ROUND = (*p.ALL[6:8], *p.ALL[3:5], p.POLL, p.STATUS_MON)
EXAMPLES = sorted((ROOT / "examples").glob("*.toml"))
TRACE = "time_s,voltage_v,current_a,lowest_voltage_v\n5,66,-9,65\n10,66,-9,64\n"
PORT = re.compile(r"/dev/tty\w+|COM\d")


def help_examples(command):
    assert "soco-bms " in command.epilog, command.name
    lines = re.findall(r"soco-bms .*", command.epilog)
    return lines + [
        line for sub in getattr(command, "commands", {}).values() for line in help_examples(sub)
    ]


LINES = sorted(
    {*manual.commands("soco-bms"), *help_examples(typer.main.get_command(app))}
    # It would open a browser. packages/cli/test_page_command.py runs it.
    - {"soco-bms page"}
)


def peer_for(words, stack):
    """A port with what this command needs at its other end."""
    if words[0] == "poll" or words[:2] == ["pack", "read"]:
        ours, theirs = stack.enter_context(cable())
        peer = ["emulate"] if words[0] == "poll" else ["pack", "serve", "--protocol", "daly"]
        stack.enter_context(running(*peer, "--port", theirs, ready="Ctrl-C"))
        return ours
    wire = stack.enter_context(Wire())
    if words[0] == "doctor":
        stack.enter_context(
            in_background(lambda: (wire.write(b"".join(ROUND)), threading.Event().wait(0.1)))
        )
    return wire.name


def board_with_every_part(folder):
    log_past_rides(folder)
    rig = Rig(make_flash(folder, "source.type = 'gauge'", "pico-w"), in_range=[Jk()], pack_v=66)
    rig.run(1000)
    return rig


@pytest.mark.slow
@pytest.mark.parametrize("line", LINES)
def test_command(line, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(ROOT / "examples/gauge-17s.toml", tmp_path / "bike.toml")
    shutil.copy(ROOT / "bench/rides/half-empty.csv", tmp_path / "ride.csv")
    (tmp_path / "ride.txt").write_text("\n".join(frame.hex(" ") for frame in ROUND))
    (tmp_path / "ride.ssm").write_bytes(ssm(list(enumerate(ROUND))))
    (tmp_path / "RPI_PICO.uf2").write_bytes(base_image())
    words = shlex.split(line)[1:]
    if words[:2] == ["plot", "ride.csv"]:
        (tmp_path / "ride.csv").write_text(TRACE)
    if words[0] == "install":
        # Never a real board. It gets as far as the port; chip/test_flashing.py does the rest.
        result = soco(*words, "--port", tmp_path / "none", cwd=tmp_path)
        assert result.returncode == 1 and "none not found" in result.stderr
        return
    if words[0] == "setup":
        # Likewise: a TC, no board after all, a Pico, fixed values, and a name for the file.
        answers = "1\n2\n1\n4\n" + "\n" * 4
        result = soco(*words, "--port", tmp_path / "none", input=answers, cwd=tmp_path)
        assert result.returncode == 0 and "Wrote " in result.stdout, result.stderr
        return
    with ExitStack() as stack:
        if words[0] == "board":
            rig = board_with_every_part(tmp_path)
            words += ["--port", stack.enter_context(BoardOnUsb(rig)).port]
        words = [peer_for(words, stack) if PORT.fullmatch(word) else word for word in words]
        if "--via-board" in words:
            (tmp_path / "flash").mkdir()
            rig = Rig(make_flash(tmp_path / "flash"))
            rig.ride()
            words += ["--port", stack.enter_context(BoardOnUsb(rig)).port]
        if words[0] in ("emulate", "monitor") or words[:2] == ["pack", "serve"]:
            job = stack.enter_context(running(*words, ready="Ctrl-C", cwd=tmp_path))
            assert "Traceback" not in interrupt(job)[1] and job.returncode == 0
        else:
            result = soco(*words, cwd=tmp_path)
            assert result.returncode == 0 and result.stdout + result.stderr, result.stderr


@pytest.mark.parametrize("line", sorted(set(manual.commands("make"))))
def test_make_target(line):
    """Running them from here would never end, so only the plan is checked."""
    plan = subprocess.run([*line.split(), "--dry-run"], cwd=ROOT, capture_output=True, text=True)
    assert plan.returncode == 0 and ".venv/bin/" in plan.stdout


def test_no_block_escapes_these_tests():
    assert {language for language, _ in manual.BLOCKS} == {"sh", "bat", "toml", "python", "text"}
    programs = {line.split()[0] for block in manual.blocks("sh") for line in block.splitlines()}
    assert programs == {"make", "soco-bms", "mpremote"}


@pytest.mark.parametrize(
    "text",
    manual.blocks("toml") + [path.read_text() for path in EXAMPLES],
    ids=lambda text: text[:24],
)
def test_configuration_boots(text, tmp_path):
    # The keys that are shown commented out must be right too.
    uncommented = re.sub(r"^# (\w+ = )", r"\1", text, flags=re.M).replace('"knobs"  ', '"daly"')
    board = "pico-w" if "bluetooth = " in text else "pico"
    assert resolved(uncommented, board)["board"] == board
    rig = Rig(make_flash(tmp_path, text, board))
    rig.run(1000)
    assert "restarted" not in rig.events()


def test_every_key_is_documented_with_its_true_default():
    text = (ROOT / "docs/reference/configuration.md").read_text()
    for name, field in Config.model_fields.items():
        assert f"[{name}]" in text
        for key in getattr(field.annotation, "model_fields", ()):
            assert re.search(rf"^(# )?{key} = ", text, re.M), key
    for block in re.findall(r"```toml\n(.*?)```", text, re.S):
        if "[values]" not in block and "bluetooth = " not in block:
            source = re.match(r'(\[source\]\ntype = "\w+")?', block)[0]
            assert resolved(block) == resolved(source)
    assert all(f"examples/{path.name}" in text for path in EXAMPLES)
    assert all(f'"{name}"' in text for name in packs.NAMES)


KNOB_EXAMPLE, *REPL_EXAMPLES = manual.blocks("python")


def test_the_readme_shows_the_knob_example_that_is_tested():
    assert (ROOT / "examples/knob.py").read_text().endswith('"""\n\n' + KNOB_EXAMPLE)


@pytest.mark.parametrize("code", REPL_EXAMPLES, ids=lambda code: code[:20])
def test_repl_example(code, tmp_path):
    rig = Rig(make_flash(tmp_path, "source.type = 'gauge'"), pack_v=66)
    rig.run(1000)
    exec(code, {"bms": rig.bms})
    rig.run(1000)
    assert (tmp_path / "soco_settings.json").exists() and len(rig.ask()) == 17


def test_the_capture_example():
    (capture,) = [block for block in manual.blocks("text") if "capture" in block]
    assert [event.raw for event in events_of(capture)] == [p.POLL, p.STATUS_LDS, b"\x00\xff"]


@pytest.mark.parametrize("page", manual.PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        if target.endswith("releases/latest"):
            # A forge shows each file two folders below the repository.
            assert target == "../" * (len(page.relative_to(ROOT).parts) + 1) + "releases/latest"
            continue
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            # As GitHub makes them.
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in anchors, f"{target}#{anchor}"


@pytest.mark.slow
def test_version():
    assert soco("--version").stdout == f"soco-bms {__version__}\n"
