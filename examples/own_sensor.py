"""Tells the bike a charge from a sensor of your own. Copy it to a Pico as main.py.

It runs beside the installed firmware, which own-sensor.toml sets to type = "own".
The sensor here is the gauge's voltage divider on GP26. Replace `read_pack_v` with yours.
"""

import asyncio

from machine import ADC, Pin

import soco_bms

# 300 kOhm over 10 kOhm.
DIVIDER_RATIO = 31
EMPTY_V = 52
FULL_V = 71.4

bms = soco_bms.running()
sensor = ADC(Pin(26))


def read_pack_v() -> float:
    return sum(sensor.read_u16() for _ in range(16)) / 16 / 65535 * 3.3 * DIVIDER_RATIO


async def main() -> None:
    while True:
        pack_v = read_pack_v()
        # With a loose wire there is nothing true to say, and the last reading soon goes stale.
        if 0.8 * EMPTY_V < pack_v < 1.1 * FULL_V:
            # A straight line is crude: the voltage also sags under load.
            share = (pack_v - EMPTY_V) / (FULL_V - EMPTY_V)
            bms.feed(soc=100 * min(max(share, 0), 1), voltage=pack_v)
        await asyncio.sleep(0.5)


asyncio.run(main())
