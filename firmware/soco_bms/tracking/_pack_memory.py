"""What the bike has shown of each pack, kept over a power cut. No I/O."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PACKS_FILE = "soco_packs.json"
FORMAT = 1
# In one start. Packs that take turns must not wear the flash out.
_MOST_SAVES = 8
# The packs of earlier configurations go first, to keep the file small.
_MOST_SIGNS = 8


class PackMemory:
    """`known` has these keys, in which a pack is its address, or "wire":

    - signs: by pack, whether its current must be inverted, where a ride has shown that.
    - last: the pack that last drove the bike.
    - first: the pack whose gauge is in the file without an address in its name.
    """

    def __init__(self) -> None:
        self.known: dict[str, Any] = {"format": FORMAT, "signs": {}}
        self.is_due = False
        self._saves_left = _MOST_SAVES

    def keep(self, key: str, value: object) -> None:
        if self.known.get(key) != value:
            self.known[key] = value
            self.is_due = self._saves_left > 0

    def keep_sign(self, pack: str, is_inverted: bool) -> None:
        signs = dict(list(self.known["signs"].items())[1 - _MOST_SIGNS :])
        signs[pack] = is_inverted
        self.keep("signs", signs)

    def recall(self, document: "dict[str, Any]") -> None:
        signs = document.get("signs")
        if not (isinstance(signs, dict) and all(sign in (False, True) for sign in signs.values())):
            raise ValueError("parts of it are missing or damaged")
        self.known = document

    def document(self) -> "dict[str, Any]":
        self.is_due = False
        self._saves_left -= 1
        return self.known
