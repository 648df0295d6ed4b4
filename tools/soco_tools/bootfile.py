"""Tells our boot.py from an owner's. Run on a board, it moves an owner's out of the way."""

import binascii
import hashlib
import os

# The SHA-256 of every boot.py that we have shipped. A changed one adds its line.
_OURS = (b"65bdc13b650b664d69256506e0fc1d491b52e3c41c2fe72410070f7128143f52",)
# More than ours, and little enough for a heap that is nearly full.
_READ_BYTES = 1024


def _is_taken(path: str) -> bool:
    try:
        # A link that leads nowhere has its name too. A board has no links.
        getattr(os, "lstat", os.stat)(path)
    except OSError:
        return False
    return True


def _is_ours(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            # A checkout on Windows may have changed the line ends.
            data = file.read(_READ_BYTES).replace(b"\r\n", b"\n")
    except OSError:
        return False
    return binascii.hexlify(hashlib.sha256(data).digest()) in _OURS


def name_to_keep(folder: str) -> str | None:
    """A free name for the folder's boot.py, if it has one that is not ours."""
    name = "boot.py"
    if _is_ours(folder + "/" + name):
        return None
    while _is_taken(folder + "/" + name):
        name += ".bak"
    return None if name == "boot.py" else name


if __name__ == "__main__":
    _kept = name_to_keep("")
    if _kept:
        os.rename("/boot.py", "/" + _kept)
        print("The board's own boot.py is kept as", _kept)
