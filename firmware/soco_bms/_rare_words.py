"""The words for the radio's troubles and the gauge's findings, as in `_words.py`.

They are apart so that the status of a sound board needs less RAM.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NOT_HEARD = "it is not heard: it is out of range, asleep, or taken by the phone app"
TAKEN = "it is heard, but takes no connection: close the phone app"
DROPPED = "the link dropped: the BMS is out of range, or has gone to sleep"
_UNANSWERED = "it connects, but does not answer: wake it with a load or its charger"

WORDS: "dict[str, Any]" = {
    # The gauge.
    "too_high": "the voltage is too high for this many cells of this chemistry",
    "flat": "the voltage stays flat as charge goes out, as with LFP or a far larger pack",
    "too_slow": "the voltage falls far slower than the charge is counted out",
    "too_fast": "the voltage falls far faster than the charge is counted out",
    "not_flat": "the voltage falls steadily, where that of LFP would stay flat",
    "past_empty": "the pack goes on well past empty, as with fewer cells or a lower empty_v",
    "lower_empty": "the pack gets full, but goes on well past the voltage that is taken for empty",
    "no_current": "the voltage falls as under load, but little or no current is reported",
    "high_current": "the current that is reported is far more than the voltage shows",
    "reversed_current": "the voltage falls as the current charges, so its sign is reversed",
    "above_full": "the voltage is above full, by as much as a divider can err",
    "doubted_gain": (
        "that calibration cannot be right: it is beyond 8 %, or for a voltage that this pack "
        "cannot have; check the meter's reading and [gauge]'s resistors, and calibrate again"
    ),
    "divider_off": "the divider is over 8 % from the BMS's voltage; check [gauge]'s resistors",
    # The radio.
    "no_radio": "this board or its MicroPython has no Bluetooth",
    "no_start": "the radio failed to start ({})",
    "left_off": (
        "the radio is left off, as the board kept restarting; {call} tries it",
        "connect",
    ),
    "no_memory": {
        "radio": "out of memory, so the radio is off",
        "connection": "out of memory, so the radio is idle",
        "reader": "out of memory",
        "protocol": "cannot load {} yet: {}",
    },
    "other_devices": ("Other devices: {}; {call} lists them too.", "scan_all"),
    # The link to a BMS over the radio, and why one has ended.
    "starting": "starting the radio",
    "looking": "looking for it",
    "not_heard": NOT_HEARD,
    "taken": TAKEN,
    "connecting": "connecting",
    "pausing": "pausing",
    "released": ("the link is free for the phone app; {call} takes it back", "connect"),
    "given_up": ("given up; {call} tries again", "connect"),
    "no_connect": "it is heard, but connecting failed: is it far off, or the app open?",
    "stalled": "it connects, but then says nothing: is it far off?",
    "dropped": DROPPED,
    "no_service": 'it has no service of that make: check the address, or try type "auto"',
    "unanswered": _UNANSWERED,
    "locked": _UNANSWERED + '; a JBD may want password under [link], and another make type "auto"',
    "password": "it refuses the password: check password under [link]",
    "wants_pin": "it seems to want pairing: give its PIN as password under [link], or use a wire",
    "no_pairing": "it seems to want pairing: this board cannot pair, so use a wire",
    "stopped": "it has stopped answering: wake it with a load or its charger",
    "flooding": "it floods the link with bytes that are no readings",
    "failed": "the radio reports {}",
    "unusable": "{}",
}
