"""Gives the RAM of imported modules back to the heap."""

import sys


def unload(name: str) -> None:
    """Forget a module, if it is loaded. Its RAM is freed once nothing else refers to its code."""
    if sys.implementation.name == "micropython":
        package, _, module = name.rpartition(".")
        sys.modules.pop(name, None)
        if hasattr(sys.modules.get(package), module):
            delattr(sys.modules[package], module)


def unload_all_but(kept: "set[str]") -> None:
    for name in sorted(set(sys.modules) - kept, reverse=True):
        unload(name)
