import os
import termios

from helpers import PATIENCE_S, Wire, running, soco


def test_piped_it_tells_the_story_in_plain_lines_and_ends():
    result = soco("demo")
    assert (result.returncode, result.stderr) == (0, "")
    story = result.stdout
    assert "\x1b" not in story
    for words in ("gauge 77 %, range 68 km", "gauge 40 %", "error 91", "no reply", "error 94"):
        story = story[story.index(words) :]
    assert "error" not in story.splitlines()[-1]


def test_seconds_sets_the_length():
    assert soco("demo", "--seconds", 1).stdout.count("gauge") == 3
    assert soco("demo", "--seconds", 0).returncode == 2


def test_on_a_terminal_keys_turn_the_knob_and_pull_the_plug():
    with Wire() as wire, open(wire.name, "r+b", buffering=0) as terminal:
        modes = termios.tcgetattr(terminal)
        environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "LINES": "24"}
        with running("demo", stdin=terminal, stdout=terminal, env=environment) as job:
            wire.read_until(b"range 68 km")
            wire.write(b"\x1b[A" * 3 + b"+++")
            wire.read_until(b"range 89 km")
            wire.write(b"u")
            wire.read_until(b"error 94")
            wire.write(b"q")
            wire.read_until(b"\x1b[?25h")
            assert job.wait(PATIENCE_S) == 0
        assert termios.tcgetattr(terminal) == modes
