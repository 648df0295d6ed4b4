"""What can be on the far end of the page's cable.

`exchange` takes what the page has written, lets some time pass, and returns what was answered.
`port_number` changes when the device comes back as a new port, and is None while it is away.
"""

import os
import select

from bench.ride import Ride
from portable import published
from soco_tools.sim._usb.port import SimulatedPort

_USB_PACKET_BYTES = 64
_USB_START_MS = 300
_GAUGE_PIN, _DIVIDER_RATIO = 26, 31


class _KeptPolls(list):
    def __delitem__(self, _):
        pass


class VirtualPico:
    """A Pico W on the virtual board, in real time."""

    slowness = 1
    pack_v = 68.6

    def __init__(self, flash):
        flash.mkdir()
        self.flash, self.port = flash, SimulatedPort(flash)
        self.port_number = self._start_count = 1
        self._board = self.port.simulation.board

    @property
    def polls(self):
        bike = self.port.simulation.bike
        bike.polls = bike.polls if isinstance(bike.polls, _KeptPolls) else _KeptPolls(bike.polls)
        return bike.polls

    def exchange(self, data):
        if self.port_number is None:
            return b""
        if self.port.simulation.board is not self._board:
            self._come_back()
        self.port.write(data)
        return self.port.read_waiting()

    def unplug(self):
        self.port_number = None

    def plug_in(self):
        self.port.plug_in()
        self._come_back()

    def _come_back(self):
        self._start_count += 1
        self.port_number, self._board = self._start_count, self.port.simulation.board


class EmulatedPico:
    """Official MicroPython on an emulated RP2040, with a 17-cell pack behind a divider."""

    slowness = 15
    pack_v = 68.6

    def __init__(self, image):
        self._image, self._start_count, self._is_plugged_in = image, 0, True
        self._power_on(None)

    @property
    def polls(self):
        return self._ride.bike.polls

    @property
    def port_number(self):
        pico = self._ride.pico
        is_up = pico.now_ms > max(pico.reset_times_ms, default=-_USB_START_MS) + _USB_START_MS
        is_there = is_up and self._is_plugged_in
        return 100 * self._start_count + len(pico.reset_times_ms) if is_there else None

    def exchange(self, data):
        pico = self._ride.pico
        self._unsent += data
        for _ in range(8 if self._is_plugged_in else 0):
            if self._unsent and pico.device.cdc.tx_fifo.empty:
                pico.type(self._unsent[:_USB_PACKET_BYTES])
                self._unsent = self._unsent[_USB_PACKET_BYTES:]
            pico.run(1)
            if pico.console and not self._unsent:
                break
        heard = bytes(pico.console)
        pico.console.clear()
        return heard

    def unplug(self):
        self._is_plugged_in = False

    def plug_in(self):
        self._is_plugged_in = True
        self._power_on(bytes(self._ride.pico.mcu.flash))

    def _power_on(self, flash):
        self._ride, self._unsent = Ride(self._image, {}), b""
        self._start_count += 1
        if flash:
            self._ride.pico.mcu.flash[:] = flash
        self._ride.pico.turn(_GAUGE_PIN, self.pack_v / _DIVIDER_RATIO / 3.3)


class BusAdapter:
    """On a running bike's bus, and read at the wrong rate, it gives bytes that are no text."""

    port_number, slowness = 1, 1

    def __init__(self):
        self.written = b""

    def exchange(self, data):
        self.written += data
        return published.STATUS_LDS


class OnAPty:
    port_number, slowness = 1, 1

    def __init__(self, descriptor):
        self._descriptor = descriptor

    def exchange(self, data):
        while data:
            data = data[os.write(self._descriptor, data) :]
        is_readable = select.select([self._descriptor], [], [], 0.002)[0]
        return os.read(self._descriptor, 65536) if is_readable else b""
