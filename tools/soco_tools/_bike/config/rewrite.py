"""Works out the TOML for a value as an owner wrote it. That is only ever shown, never used."""

import json
import re
from decimal import Decimal

# Such as ("pack", "cells"), or ("knob", 0, "pin").
KeyPath = tuple[str | int, ...]

# The last is what a curly quote in an old code page is read as.
_QUOTES = "\"'`\u00b4\u201c\u201d\u201e\u201f\u2018\u2019\u201a\u00ab\u00bb\u2033\ufffd"
_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "on", "enabled", "1"), "true"),
    **dict.fromkeys(("false", "no", "n", "off", "disabled", "0"), "false"),
}
_SWITCHES = ("enabled", "keep_holding", "invert_current", "charging")
_WORDS = ("type", "fallback", "chemistry", "serial", "bluetooth")
_LISTS = ("rest_curve_mv", "ignore_probes")
# The keys that take one word or a list of them, and what stands between the words.
_BETWEEN = {"faults": r"\s*[,;]\s*", "bluetooth": r"[\s,;]+"}
_BETWEEN_NUMBERS = r"\s*(?:[,;]|\.\.+|\bto\b)\s*|(?<=\d)-|\s+(?=-?\d)"
_PINS = ("pin", "ntc_pin", "tx", "rx", "de", "sda", "scl")
# By the end of a key: the units that may follow its number, and what each is worth in the key's.
_UNITS = {
    "_kohm": {
        "k|k ?(ohms?|\u03c9)": "1",
        "M|meg|M ?((?i:ohms?)|\u03a9)": "1000",
        "r|ohms?|\u03c9": "0.001",
    },
    "_ah": {"ah|amp.?hours?": "1", "mah": "0.001"},
    "_mv": {"mv": "1", "v": "1000"},
    "_v": {"v|volts?": "1"},
    "_ms": {"ms": "1", "[u\u03bc]s": "0.001"},
    "_s": {"s|secs?|seconds?": "1", "ms": "0.001", "min|minutes?": "60", "h": "3600"},
    "_a": {"a|amps?": "1", "ma": "0.001"},
    "current": {"a|amps?": "1"},
    "voltage": {"v|volts?": "1"},
    "soc": {"%|percent": "1"},
    "temp": {"[\u00b0o\ufffd]? ?c|\u00b0": "1"},
    "cells": {r"s( ?\d+ ?p)?|cells": "1"},
    "baud": {"bd|baud|bps": "1", "k(bd|baud|bps)?": "1000"},
    "ntc_beta": {"k": "1"},
    "cycles": {"cycles": "1"},
}
_NUMBER = re.compile(r"([-+]?)([0-9]{0,9}[.,][0-9]{1,9}|[0-9]{1,9}\.?) ?(.*)")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([,.' ][0-9]{3})+")


def _unquoted(text: str) -> str:
    return text.strip().strip(_QUOTES).strip()


def _number(key: str, text: str) -> str | None:
    text = re.sub("^[\u2212\u2013]", "-", text)
    if re.fullmatch("0x[0-9a-f]+", text, re.IGNORECASE):
        return "0x" + text[2:]
    if key in ("baud", "rest_curve_mv", "ntc_beta") or key.endswith("cycles"):
        text = re.sub(r"\D", "", text) if _THOUSANDS.fullmatch(text) else text
    # As printed on a resistor: 4k7.
    text = re.sub(r"^([0-9]+)([kKM])([0-9]+)$", r"\1.\3\2", text)
    text = re.sub(r"(?i)^uart ?", "", text) if key == "uart" else text
    number = _NUMBER.fullmatch(text)
    # 1,500 is one and a half to some owners, and fifteen hundred to others.
    if not number or re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", number[2]):
        return None
    if key == "rest_curve_mv" and re.fullmatch(r"[1-4](\.[0-9]+)?", text):
        return _number(key, f"{text} V")
    units = next((units for end, units in _UNITS.items() if key.endswith(end)), {})
    for unit, worth in {"": "1", **units}.items():
        if re.fullmatch(unit, number[3]) or re.fullmatch(unit, number[3].lower()):
            amount = Decimal(number[1] + number[2].replace(",", ".")) * Decimal(worth)
            return f"{amount.normalize():f}"
    return None


def _single(key: str, text: str) -> str | None:
    text = _unquoted(text)
    if not text or not text.isprintable():
        return None
    if key in _SWITCHES:
        return _TRUTH.get(text.lower())
    if key in _WORDS:
        return json.dumps(text, ensure_ascii=False)
    number = _number(key, text)
    is_name = key == "faults" or (key in _PINS and re.fullmatch(r"(?i)auto|[gi].*[0-9]", text))
    if number is None and is_name:
        return json.dumps(text, ensure_ascii=False)
    return number


def _list(key: str, text: str) -> str | None:
    inside = _unquoted(text).strip("[](){} ,")
    between = _BETWEEN.get(key, _BETWEEN_NUMBERS)
    # Elsewhere that dash parts a knob's two ends. Here it would drop the probes between them.
    if key == "ignore_probes" and re.search(r"-|\.\.|to", inside):
        return None
    items = [_single(key, item) for item in re.split(between, inside)]
    return None if None in items else f"[{', '.join(map(str, items))}]"


def _is_list(path: KeyPath, text: str) -> bool:
    if path[0] == "knob":
        return path[-1] != "pin"
    return path[-1] in _LISTS or (path[-1] in _BETWEEN and bool(re.search("[,[]", text)))


def rewritten(path: KeyPath, text: str) -> str | None:
    """Returns the value as TOML, or None if its meaning is not plain, as with `cells = 72V`."""
    key = str(path[-1])
    return _list(key, text) if _is_list(path, text) else _single(key, text)


def expected_form(path: KeyPath) -> str:
    key = str(path[-1])
    if _is_list(path, ""):
        example = "[1, 4]" if key == "ignore_probes" else "[0, 100]"
        return f"plain numbers in brackets, with commas between, such as {example}"
    if key in _SWITCHES:
        return "true or false"
    if key in _WORDS:
        return "a word in straight quotes"
    if key in _PINS:
        return "a GPIO's number"
    return "a plain number, with a point for decimals and no unit"
