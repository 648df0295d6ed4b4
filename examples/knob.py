"""A battery for a Super Soco, whose charge follows a knob. Copy it to a Pico as main.py.

An RS485 transceiver has its DI on GP0, its RO on GP1, and its DE and /RE on GP2.
A potentiometer goes from 3V3 to GND, with its wiper on GP26.
"""

import asyncio

from machine import ADC, UART, Pin

from soco_bms.aio import serve
from soco_bms.battery import Battery

EMPTY_V = 52
FULL_V = 71

# Low lets go of the bus, so this comes first.
de = Pin(2, Pin.OUT, value=0)
# The transceiver's RO floats while we send.
rx = Pin(1, Pin.IN, Pin.PULL_UP)
uart = UART(0, 9600, tx=Pin(0), rx=rx, rxbuf=512, timeout=0)
knob = ADC(Pin(26))
battery = Battery()


async def follow_knob() -> None:
    while True:
        # The mean of several samples, so that noise does not make the dashboard flicker.
        position = sum(knob.read_u16() for _ in range(16)) / 16 / 65535
        battery.feed(soc=100 * position, voltage=EMPTY_V + (FULL_V - EMPTY_V) * position)
        await asyncio.sleep(0.1)


async def main() -> None:
    # If either task fails, the program ends, and the bike is not left with an old charge.
    await asyncio.gather(follow_knob(), serve(uart, battery, de))


asyncio.run(main())
