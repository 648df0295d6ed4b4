"""Keeps passwords out of the bytes that we show, since owners post them."""

import re

from soco_bms.frames import NOISE

from .events import Event

_MASK = b"*"
# A frame's header and its type or command, which may always be shown.
_HEAD_BYTES = 5
_JK_REPLY, _JK_COMMAND, _JBD_LOGIN = _WITH_SECRETS = (
    b"\x55\xaa\xeb\x90",
    b"\xaa\x55\x90\xeb",
    b"\xff\xaa",
)
# Settings and status; asking for status or identity, and the acknowledgement.
_JK_OPEN_TYPES = b"\x01\x02"
_JK_OPEN_COMMANDS = b"\x96\x97\xc8"
# What stands before a password in the frames of the makers' apps: a Daly's reply with it and a
# write of it, an ANT's login in each generation, and a JBD's use and change of its own.
_BEFORE_PASSWORD = re.compile(
    rb"\xd2\x03\x06(?=[ -~]{4})|\xd2\x10\x00\xc9"
    rb"|\x7e\xa1\x23|\xa5\xa5[\xf1-\xf4]|\xdd\x5a[\x06\x07]"
)
# In damaged bytes: what comes before a secret, and within how many bytes that ends.
_SIGNS = (
    (re.compile(rb"\x55\xaa\xeb\x90[^\x01\x02]"), 295),
    (re.compile(rb"\xaa\x55\x90\xeb[^\x96\x97\xc8]"), 15),
    (re.compile(rb"\xff\xaa[\x15-\x2f]"), 34),
    (_BEFORE_PASSWORD, 19),
)
# For a login whose header is damaged or lost.
_JBD_SIGN = (re.compile(rb"\xff\xaa|[\x15\x16\x18\x1b]\x06|\x1d\x0f"), 34)
# What a passcode looks like when its frame's header is lost, or its start if the rest is to come.
_PASSCODE = re.compile(rb"[0-9]{4,}|[!-~]{4,}(?=\0)|(?<=\0)[0-9]+\Z")
_JK_HARMLESS = re.compile(rb"(?s)\A(?:\x55\xaa\xeb\x90|\xaa\x55\x90\xeb).?|AT\r\n")
_REMEMBERED_BYTES = 8


def masked_frame(frame: bytes) -> bytes:
    """A sound frame. Its sum goes too, where it would tell of the secret."""
    if not frame.startswith(_WITH_SECRETS):
        found = _BEFORE_PASSWORD.match(frame)
        return found[0].ljust(len(frame), _MASK) if found else frame
    if frame.startswith(_JBD_LOGIN) and frame[3] > 1:
        return frame[:4].ljust(len(frame), _MASK)
    if (frame.startswith(_JK_REPLY) and frame[4] not in _JK_OPEN_TYPES) or (
        frame.startswith(_JK_COMMAND) and frame[4] not in _JK_OPEN_COMMANDS
    ):
        return frame[:_HEAD_BYTES].ljust(len(frame), _MASK)
    return frame


class DamageMasker:
    """Give it each event that is no frame, in order: a secret may lie in several."""

    def __init__(self, protocol_name: str) -> None:
        self._name = protocol_name
        self._before = b""
        self._left_to_mask = 0

    def masked(self, event: Event) -> Event:
        raw = event.raw
        if self._name == "jk-ble":
            # Any stray notification may be a part of the identity frame.
            shown = bytearray(_MASK * len(raw))
            for match in _JK_HARMLESS.finditer(raw):
                shown[match.start() : match.end()] = match[0]
            return event._replace(raw=bytes(shown))
        data = self._before + raw
        start = len(self._before)
        signs = (*_SIGNS, _JBD_SIGN) if self._name == "jbd" and event.kind == NOISE else _SIGNS
        spans = [(start, start + self._left_to_mask)]
        spans += [match.span() for match in _PASSCODE.finditer(data)]
        for sign, count in signs:
            spans += [(match.end(), match.end() + count) for match in sign.finditer(data)]
        shown = bytearray(data)
        for first, end in spans:
            shown[first:end] = _MASK * len(shown[first:end])
        self._before = data[-_REMEMBERED_BYTES:]
        self._left_to_mask = max(0, max(end for _, end in spans) - len(data))
        return event._replace(raw=bytes(shown[start:]))
