"""Which make a device is likely to be, from what it advertises. Strangers write that."""

# By service: its characteristic that notifies, the one to write to, and its usual makes, with
# the likeliest first. Any make may be on any of them.
SERVICES = {
    0xFFE0: (0xFFE1, 0xFFE1, ("jk", "ant")),
    0xFF00: (0xFF01, 0xFF02, ("jbd", "daly")),
    0xFFF0: (0xFFF1, 0xFFF2, ("daly", "jbd")),
}
_NAME_STARTS = (
    (b"JK_", "jk"),
    (b"JK-", "jk"),
    (b"ANT-BLE", "ant"),
    (b"ANT@BLE", "ant"),
    (b"JBD-", "jbd"),
    (b"XIAOXIANG", "jbd"),
    (b"DL-", "daly"),
    (b"JHB-", "daly"),
)
_JK_IDS = (0x0B65, 0x4B4A)
_DALY_IDS = (0x0102, 0x0104, 0x0302, 0x0303, 0x0402)
_SERVICE_LISTS = (2, 3)
_SHORT_NAME = 8
_NAME = 9
_MANUFACTURER = 0xFF


def make_of(protocol_name: str) -> str:
    return protocol_name.split("-")[0]


class Advertised:
    """What a device has said of itself, over any number of packets."""

    def __init__(self) -> None:
        self.name = b""
        self._company_id = 0
        self._services: set[int] = set()

    def add(self, payload: bytes) -> None:
        at = 0
        while at + 1 < len(payload) and payload[at]:
            kind = payload[at + 1]
            value = payload[at + 2 : at + 1 + payload[at]]
            at += 1 + payload[at]
            if kind == _NAME or (kind == _SHORT_NAME and not self.name):
                self.name = value.rstrip(b"\0")
            elif kind == _MANUFACTURER:
                self._company_id = int.from_bytes(value[:2], "little")
            elif kind in _SERVICE_LISTS:
                listed = [value[low] | value[low + 1] << 8 for low in range(0, len(value) - 1, 2)]
                self._services.update([uuid for uuid in listed if uuid in SERVICES])

    def likely_makes(self) -> "list[str]":
        name = self.name.upper()
        for start, make in _NAME_STARTS:
            if name.startswith(start):
                return [make]
        if self._company_id in _JK_IDS:
            return ["jk"]
        # JBD's models, such as SP17S005.
        if name[1:2] == b"P" and name[2:4].isdigit() and name[4:5] == b"S":
            return ["jbd"]
        makes = {make for uuid in self._services for make in SERVICES[uuid][2]}
        if self._company_id in _DALY_IDS and (not makes or "daly" in makes):
            return ["daly"]
        return sorted(makes)
