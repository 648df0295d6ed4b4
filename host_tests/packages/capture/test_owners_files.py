"""What `decode` makes of the files that release 1.2.0 got wrong, and of their kinds."""

import json

import pytest

from helpers import CASES, NO_CASES, soco
from portable import published_packs as real
from portable.pack_pitfalls import reading_of, values_in
from soco_tools._board.adapter.read_pack import format_reading


def decoded(content, protocol, form="jsonl"):
    """Returns the rows, and what was said beside them."""
    result = soco("decode", "-", "--protocol", protocol, "--format", form, input=content)
    assert result.returncode == 0, result.stderr
    lines = result.stdout.splitlines()
    return [json.loads(line) for line in lines] if form == "jsonl" else lines, result.stderr


def owners_file(name):
    """Returns its text. Of a described BMS, that is its replies."""
    path = CASES / "1.2.0" / name
    if not path.exists():
        pytest.skip(NO_CASES)
    text = path.read_text()
    return "\n".join(json.loads(text)["replies"].values()) if path.suffix == ".json" else text


def test_a_jk_in_a_frost():
    rows, _ = decoded(owners_file("jk-frost.txt"), "jk")
    assert [row["temp_c"] for row in rows] == [0, -16]


def test_a_warning_bit_with_no_known_meaning_is_only_in_jsonl():
    reading = reading_of(values_in("jbd", real.JBD_DH04))
    (row,), _ = decoded(real.JBD_DH04.hex(), "jbd")
    for each in (row, json.loads(format_reading("jbd", reading, "jsonl"))):
        assert (each["alarms"], each["warning_bits"]) == ("", 0x8000)
    (line,), _ = decoded(real.JBD_DH04.hex(), "jbd", "text")
    assert "warning" not in line + format_reading("jbd", reading, "text")
