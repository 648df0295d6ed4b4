"""What `decode` makes of the files that release 1.2.0 got wrong, and of their kinds."""

import json

import pytest

from helpers import CASES, NO_CASES, soco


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
