"""The words for each code that the board keeps. A ride never loads them, and the host shares them.

A coded value is a tuple of its code and its values, such as `("alarm", "cell low")`. A value
may be a coded value itself, and a plain string stands for itself.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    # From a sentence with `{call}` in it, and a key of `_CALLS`, to a front end's own advice.
    Advise = Callable[[str, str], str]

EXPLANATIONS = {
    "answering": "the bike is polling, and we answer",
    "no_reading": "the bike is polling, but the source gives no reading, so we stay silent",
    "yielding": "another battery is answering, so we stay silent",
    "not_polled": "the bike is talking, but not to the battery",
    "swapped": "A and B are swapped: exchange the two bus wires",
    "noisy": "bytes arrive, but no frames: check the wires and the ground",
    "silent": "nothing on the bus: is the bike on, and wired?",
    "stopped": "the emulator is stopped",
}
FRESHNESS = {
    "fresh": "the source gives readings",
    "held": "the source has stopped; its last values are held",
    "fallback": "the source gives no reading; the fallback is in use",
    "none": "the source gives no reading, so the bike is told nothing",
}
NOT_HEARD = "it is not heard: it is out of range, asleep, or taken by the phone app"
TAKEN = "it is heard, but takes no connection: close the phone app"
DROPPED = "the link dropped: the BMS is out of range, or has gone to sleep"
_REVERSED = "its current contradicts the direction it states, so the sign is reversed; "
_UNANSWERED = "it connects, but does not answer: wake it with a load or its charger"

_CALLS = {"start": "bms.start()", "connect": "bms.connect()", "scan_all": "bms.scan(all=True)"}

# A dict is looked up by the first value, and a pair is a sentence with the action that it advises.
_WORDS: "dict[str, Any]" = {
    # The core.
    "bus": EXPLANATIONS,
    "source": FRESHNESS,
    "alarm": "alarm: {}",
    "error": "{}: {}",
    "error_at": "at {} s, {}: {}",
    "restarted": "{} task restarted",
    "interrupted": "tick interrupted",
    "unstarted": "{} could not start",
    "part": {
        "display": "the display",
        "led": "the LED",
        "radio": "the radio",
        "guard": "the flash's guard",
        "gauge": "the gauge behind the BMS",
    },
    "the_source": "the source {}",
    "bus_stopped": ("stopped; {call} goes on", "start"),
    "tap_behind": "the computer fell behind; {} bytes not shown",
    "reply_delay": "Reply delay: least {}, median {}, most {} ms",
    "display": {True: "display found", False: "display lost"},
    "slow_led": "LED given up: the radio chip is slow or absent",
    # A stored file, by its name.
    "set_aside": "{} was set aside as {}: {}",
    "unusable_file": "{} cannot be kept on this board ({})",
    "unwritable": "{} cannot be written ({})",
    # A BMS.
    "reversed": {True: _REVERSED + "set {}", False: _REVERSED + "take out {}"},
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
    "above_full": "the voltage is above full, by as much as a divider can err",
    # The radio.
    "bluetooth": "Bluetooth: {}",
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
    "connected": "connected",
    "pausing": "pausing",
    "released": ("the link is free for the phone app; {call} takes it back", "connect"),
    "given_up": ("given up; {call} tries again", "connect"),
    "no_connect": "it is heard, but connecting failed: is it far off, or the app open?",
    "stalled": "it connects, but then says nothing: is it far off?",
    "dropped": DROPPED,
    "no_service": 'it has no service of that make: check the address, or try type "auto"',
    "unanswered": _UNANSWERED,
    "locked": _UNANSWERED + "; a JBD may want password under [link]",
    "password": "it refuses the password: check password under [link]",
    "wants_pin": "it seems to want pairing: give its PIN as password under [link], or use a wire",
    "no_pairing": "it seems to want pairing: this board cannot pair, so use a wire",
    "stopped": "it has stopped answering: wake it with a load or its charger",
    "flooding": "it floods the link with bytes that are no readings",
    "failed": "the radio reports {}",
    "unusable": "{}",
}


def at_the_prompt(sentence: str, action: str) -> str:
    """Advise the call that an owner types at the board's own prompt."""
    return sentence.format(call=_CALLS[action])


def say(coded: "Any", advise: "Advise" = at_the_prompt) -> str:
    """Put a coded value into words. A code that has none stands for itself."""
    if not isinstance(coded, (tuple, list)):
        return str(coded)
    words: Any = _WORDS
    values = list(coded)
    while isinstance(words, dict):
        if values[0] not in words:
            return " ".join([say(value, advise) for value in values])
        words = words[values.pop(0)]
    values = [say(value, advise) for value in values]
    if isinstance(words, tuple):
        return advise(words[0].format(*values, call="{call}"), words[1])
    return str(words.format(*values))
