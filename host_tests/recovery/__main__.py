"""Prints one line of JSON: what was ridden, or the breach and the steps to it."""

import argparse
import json
import sys
from functools import partial

from .releases import add_missing_names
from .scenarios import SCENARIOS, UNDER_LOAD, configuration


def _use_firmware_in(folder):
    """Import the firmware from this folder, and with it the simulators that use it."""
    for name in list(sys.modules):
        if name.startswith(("soco_bms", "soco_tools", "portable")):
            del sys.modules[name]
    sys.path.insert(0, folder)
    add_missing_names()


def main():
    parser = argparse.ArgumentParser(prog="python -m recovery", description=__doc__)
    parser.add_argument("--rides", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--link", choices=("wire", "radio"), help="default: both")
    parser.add_argument("--pack", help="only this one of recovery/packs.py")
    parser.add_argument("--faults", nargs="+", help="only these of recovery/hunt.py")
    parser.add_argument("--under-load", action="store_true", help="see recovery/loads.py")
    parser.add_argument("--firmware", help="the folder that holds another soco_bms")
    parser.add_argument("--unix-port", action="store_true", help="ride on MicroPython")
    parser.add_argument("--no-shrink", action="store_true", help="report the steps as found")
    options = parser.parse_args()
    scenarios = [
        scenario
        for scenario in (UNDER_LOAD if options.under_load else SCENARIOS)
        if options.pack in (None, scenario.pack)
        and options.link in (None, "radio" if scenario.is_by_radio else "wire")
    ]
    if options.firmware and not options.unix_port:
        # Today's tools make the configurations, so they must do that first.
        list(map(configuration, scenarios))
        _use_firmware_in(options.firmware)
    from .hunt import FAULTS, hunt, on_cpython, on_unix_port

    faults = options.faults or FAULTS
    player = partial(on_unix_port, firmware=options.firmware) if options.unix_port else on_cpython
    try:
        result = hunt(
            scenarios, options.rides, faults, options.seed, not options.no_shrink, player
        )
    except AssertionError as breach:
        result = {"breach": str(breach), "steps": "\n".join(breach.__notes__)}
    print(json.dumps(result))


main()
