import pytest

from soco_tools._basics.errors import UserError
from soco_tools._firmware.micropython import _RECOMMENDED_VERSION, _update_advice, check_version


@pytest.mark.parametrize(
    ("version", "port", "faults"),
    [
        ("1.24.1", "rp2", ["timer", "USB"]),
        ("1.25.0", "rp2", ["USB"]),
        ("1.26", "rp2", ["USB"]),
        ("1.26.1", "rp2", []),
        ("1.27.0", "esp32", ["Bluetooth"]),
        ("1.100.0", "esp32", []),
    ],
)
def test_an_update_is_advised_for_the_faults_of_that_port(version, port, faults):
    advice = _update_advice(version, port) or ""
    assert [word for word in ("timer", "USB", "Bluetooth") if word in advice] == faults
    assert bool(advice) == bool(faults)


def test_a_refusal_names_a_release_that_has_every_mend():
    with pytest.raises(UserError, match=f"get {_RECOMMENDED_VERSION} or newer"):
        check_version("1.23.0", "the board")
    assert not any(_update_advice(_RECOMMENDED_VERSION, port) for port in ("rp2", "esp32"))
