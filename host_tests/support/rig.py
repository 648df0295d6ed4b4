"""The firmware on a virtual board, on a simulated bike. It runs on either interpreter."""

from bench.wired_pack import WiredPack
from soco_tools.sim.bike import Bike
from soco_tools.sim.bluetooth import Radio
from soco_tools.sim.board import VirtualBoard
from soco_tools.sim.lcd import LcdModel

from .files import configure, use_variant
from .outcomes import printed
from .published import POLL

# The first analog pin of each chip, and the usual divider.
_DIVIDER_PINS, _DIVIDER_RATIO = (1, 26, 34), 31
_LINK_UART = 1


class Rig:
    """Boots the configuration in the folder `flash`, with any knobs at half travel.

    `wired` answers the requests on the BMS's wire, and `in_range` lists the BMSs on the air.
    `pack_v` is on the divider. With `is_riding`, the bike polls from power-on, and otherwise from
    `ride()` on. `before_boot(rig)` puts anything else in place.
    """

    def __init__(
        self,
        flash,
        ticks_start_ms=0,
        *,
        has_lcd=True,
        wired=None,
        baud_rate=9600,
        in_range=None,
        radio_settings=None,
        pack_v=None,
        is_riding=False,
        before_boot=None,
    ):
        self.flash = flash
        self.config = config = configure(flash)
        self.board = VirtualBoard(_chip_of(config), config["bus"]["uart"], ticks_start_ms)
        self.run = self.board.run
        self.lcd = self.board.lcd = LcdModel() if has_lcd else None
        self.knob_pins = [knob["pin"] for knob in config["source"].get("knobs", ())]
        self.turn(0.5)
        self.sent = []
        self.board.on_byte_sent = lambda start_ms, byte: self.sent.append((start_ms, byte))
        if pack_v is not None:
            self.board.volts.update(dict.fromkeys(_DIVIDER_PINS, pack_v / _DIVIDER_RATIO))
        if wired:
            self._plug_in(wired, baud_rate)
        if in_range is not None:
            self._put_in_range(in_range, radio_settings or {})
        if is_riding:
            self.ride()
        if before_boot:
            before_boot(self)
        self.restart()
        assert self.bms.report()["running"], self.bms

    def _plug_in(self, answer, baud_rate):
        self.is_linked = True
        self.line = line = self.board.open_line(_LINK_UART, baud_rate, 0)

        def answer_if_heard(request):
            is_heard = self.is_linked and round(10e6 / line.byte_us) == baud_rate
            return answer(request) if is_heard else None

        self.pack = WiredPack(self.board.after, line.send, answer_if_heard, baud_rate)
        line.on_byte_sent = self.pack.hear

    def _put_in_range(self, packs, settings):
        self.radio = self.board.radio = Radio(self.board)
        for name, value in settings.items():
            setattr(self.radio, name, value)
        for pack in packs:
            pack.board = self.board
            self.radio.peripherals.append(pack)

    # What is done to it.

    def restart(self):
        self.bms = self.board.boot(self.flash)

    def ride(self):
        self.bike = Bike(self.board)
        return self.bike

    def turn(self, position):
        for pin in self.knob_pins:
            self.board.turn(pin, position)

    def set_speed(self, speed_raw, current_da=0):
        self.bike.controller = type(self.bike.controller)(3, current_da, speed_raw, 30, 0, 0, 1, 1)

    def then(self, *changes, wait_ms=4500):
        """Calls each change with the rig, and waits long enough for error 94 to come."""
        for change in changes:
            change(self)
        self.run(wait_ms)
        return self

    # What is seen of it.

    def ask(self, data=POLL, wait_ms=120):
        """What the firmware sends within a slot after `data`, with no bike."""
        self.sent = []
        self.asked_ms = self.board.send(data)
        self.run(self.asked_ms - self.board.now_ms + wait_ms)
        assert not self.is_driving()
        return self.heard()

    def heard(self):
        return bytes(byte for _, byte in self.sent)

    def is_driving(self):
        return self.board.pins.get(self.config["bus"]["de"], False)

    def told(self, after_ms=2000):
        """The last whole poll's reply after this long."""
        self.run(after_ms)
        self.run(self.bike.polls[-1].asked_ms + 358 + 30 - self.board.now_ms)
        return self.bike.polls[-1].status

    def screens(self, count=12):
        return {self.run(1000) or self.lcd.lines()[1].strip() for _ in range(count)}

    def status(self):
        return printed(self.bms.status)

    def count(self, name):
        return self.bms.report()["counters"][name]

    def events(self):
        return " | ".join(event[1] for event in self.bms.report()["events"])

    def lost_polls(self):
        return sum(1 for poll in self.bike.polls[:-1] if poll.status is None)

    def first_reply_ms(self):
        for _ in range(100):
            for poll in self.bike.polls:
                if poll.status:
                    return poll.asked_ms
            self.run(100)
        raise AssertionError(self.status())

    def next_reading_ms(self, limit_ms=9600):
        """Until the radio next gives one. The limit leaves 10 s room for the poll that follows."""
        reader, began_ms = self.bms._app.radio_pack.reader, self.board.now_ms
        last = reader.latest
        while reader.latest is last:
            assert self.board.now_ms - began_ms < limit_ms, self.status()
            self.run(30)
        return self.board.now_ms - began_ms

    def assert_none_lost(self):
        polls = self.bike.polls[:-1]
        first = [bool(poll.status) for poll in polls].index(True)
        late = [poll for poll in polls[first:] if not (poll.status and poll.delay_ms < 2.5)]
        assert not late and not self.radio.handler_errors, late


def _chip_of(config):
    if config["port"] == "rp2":
        return "rp2350" if config["board"].startswith("pico2") else "rp2040"
    return "esp32s3" if "s3" in config["board"] else "esp32"


def on_a_wire(flash, variant, answer, baud_rate=9600, **settings):
    """A rig with one of test_portable.py's configurations, which the bike polls after the boot."""
    use_variant(flash, variant)
    rig = Rig(flash, wired=answer, baud_rate=baud_rate, **settings)
    rig.ride()
    return rig


def by_radio(flash, variant, packs, board="pico-w", ticks_start_ms=0, before_boot=None, **radio):
    """The same over Bluetooth. The bike polls from power-on, as the radio's start takes time."""
    use_variant(flash, f"{variant} over the radio of {board}")
    return Rig(
        flash,
        ticks_start_ms,
        in_range=packs,
        radio_settings=radio,
        pack_v=63.767,
        is_riding=True,
        before_boot=before_boot,
    )


def unplug_pack(rig):
    rig.is_linked = False


def answering_after(delay_ms):
    return lambda rig: setattr(rig.pack, "delay_ms", delay_ms)


def hold_inputs_high(rig):
    """As a transceiver, a BMS and a display hold their pins during reset."""
    config = rig.config
    for part in (config["bus"], config["source"].get("link"), config["display"]):
        for role in ("rx", "sda", "scl"):
            if part and role in part:
                rig.board.tied[part[role]] = True
