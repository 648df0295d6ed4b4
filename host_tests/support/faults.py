"""Faults for the doctor to find, on a virtual board with a simulated bike."""

from pathlib import Path
from unittest.mock import Mock, patch

from soco_bms.frames import BYTE_US
from soco_tools.sim._resets import WATCHDOG

from . import jk_frames
from . import published as p
from .configs import make_flash
from .daly import Daly
from .files import configure
from .mishaps import Failing, reset
from .outcomes import printed
from .radio_packs import FF00, Jk, LockedJbd, RadioPack
from .rig import Rig

FIXED = "source.type = 'fixed'\nvalues.soc = 61\n"
GAUGE = "source.type = 'gauge'\n"
OWN = "source.type = 'own'\n"
DALY = "source.type = 'daly'\n"
# Said to ask for the cells' voltages, in stprograms/SuperSoco485Monitor.
UNKNOWN_POLL = p.built("C5 5C 5A AA", "98")


def polled(folder, text=FIXED, board="pico", wired=None, in_range=None, **radio):
    """A rig that the bike has polled since power-on, with any BMS on a wire or in range."""
    return Rig(
        make_flash(folder, text, board),
        wired=wired,
        in_range=None if in_range is None else [in_range],
        radio_settings=radio,
        pack_v=66,
        is_riding=True,
    ).then(wait_ms=1500)


def riding(folder, text=FIXED, **settings):
    """A rig that the bike has polled for long enough to be judged."""
    return Rig(make_flash(folder, text), pack_v=66, **settings).then(Rig.ride, wait_ms=8000)


def linked(folder, make, pack, text="", board="pico-w", wait_ms=7000, **radio):
    text = f"source.type = '{make}'\nlink.bluetooth = 'C8:47:8C:00:00:01'\n{text}"
    return polled(folder, text, board, in_range=pack, **radio).then(wait_ms=wait_ms)


def having(thing, **attributes):
    assert all(hasattr(thing, name) for name in attributes)
    vars(thing).update(attributes)
    return thing


def pack_at(volts):
    return lambda rig: rig.board.volts.update({26: volts / 31})


def under_load(volts, amps):
    def change(rig):
        pack_at(volts)(rig)
        rig.bike.controller = rig.bike.controller._replace(current_da=10 * amps)

    return change


def cut_off_by_the_bms(rig):
    under_load(60, 0)(rig)
    rig.bms.forget()
    rig.run(2000)
    under_load(56, 55)(rig)
    rig.run(2000)
    under_load(71.4, 0)(rig)
    rig.restart()


def ignition_off(rig):
    rig.bike.is_on = False


def de_stuck_high(rig):
    """/RE is joined to it, so the receiver is off. The bike polls on, and hears nobody."""
    rig.board.bus.deliver = lambda data: None
    rig.board.on_byte_sent = None


def di_loose(rig):
    rig.board.on_byte_sent = None


def instead_of(frame_start, replacement):
    """Of each frame from the bike's side that starts so, the board hears `replacement(frame)`."""

    def change(rig):
        send = rig.board.send
        rig.board.send = lambda frame: send(
            replacement(frame) if frame.startswith(frame_start) else frame
        )

    return change


def no_tracker_box(rig):
    """The dashboard is then the master, and so is not polled."""
    for start in ("C5 5C BA", "B6 6B AA BA"):
        instead_of(p.hx(start), lambda frame: b"")(rig)


def asks_otherwise(rig):
    instead_of(p.POLL, lambda frame: UNKNOWN_POLL)(rig)


def stock_pack(delay_ms, is_stronger=False):
    """It answers each poll with 12 %. A transceiver hears nothing while it drives the bus."""
    reply = p.built("B6 6B AA 5A", "38 0C 19 00 00 00 00 00 00 00")
    byte_ms = BYTE_US / 1000

    def change(rig):
        board, send, ours_ms = rig.board, rig.board.send, []
        board.on_byte_sent = lambda start_ms, byte: ours_ms.append(start_ms)

        def end_byte(byte):
            is_clash = ours_ms and ours_ms[0] < board.now_ms < ours_ms[-1] + 2 * byte_ms
            if not is_clash:
                board.bus.deliver(bytes([byte]))
            rig.bike._hear(board.now_ms, 0xFF if is_clash and not is_stronger else byte)

        def send_and_answer(frame):
            end_ms = send(frame)
            if frame == p.POLL:
                ours_ms.clear()
                for number, byte in enumerate(reply, 1):
                    wait_ms = end_ms - board.now_ms + delay_ms + number * byte_ms
                    board.after(wait_ms, lambda byte=byte: end_byte(byte))
            return end_ms

        board.send = send_and_answer

    return change


def no_room_for_a_sample(rig):
    rig.bms._app.gauge.memory.note = Mock(side_effect=MemoryError)


def main_py(rig):
    Path(rig.flash, "main.py").write_text("")


def held_up(rig):
    """At every other poll, the tick waits for longer than a reply may."""
    tick, bike = rig.board._tick, rig.bike

    def slow_tick():
        if len(bike.polls) % 2 and rig.board.now_ms < bike.polls[-1].asked_ms:
            rig.board.sleep_us(70_000)
        tick()

    rig.board._tick, rig.free = slow_tick, lambda: setattr(rig.board, "_tick", tick)


def slow(rig):
    rig.bms._app._bus._min_delay_us = 5000


def typed(*calls):
    return lambda rig: printed(lambda: exec(";".join(calls), {"bms": rig.bms}))


def controller(**values):
    return lambda rig: setattr(rig.bike, "controller", rig.bike.controller._replace(**values))


def dashboard(**values):
    def change(rig):
        usual = rig.bike.dashboard
        rig.bike.dashboard = lambda: usual()._replace(**values)

    return change


def file_on_board(name, text):
    def change(rig):
        Path(rig.flash, name).write_text(text)
        rig.restart()

    return change


def another_pack(rig):
    """As after a second setup, with a new capacity."""
    rig.run(1000)
    rig.bms._app.gauge.store.save()
    make_flash(Path(rig.flash), GAUGE + "pack.capacity_ah = 35")
    rig.restart()


def bad_pin(section, **pins):
    def change(rig):
        configure(rig.flash, section, **pins)
        rig.restart()

    return change


def task_fault(rig):
    source = rig.bms._app.emulator.source
    with patch.object(source, "read", side_effect=KeyError("a slip")):
        rig.run(300)


def hang(rig):
    reset(rig, WATCHDOG)


def failing_to_open(name, error, make_rig):
    with Failing(name, error, 2):
        return make_rig().then()


def no_room_to_start(rig):
    with patch("soco_bms.storage.load_config", side_effect=MemoryError):
        rig.restart()


def flash_full(rig):
    store = rig.bms._app.gauge.store
    store._write = Mock(side_effect=OSError(28))
    store.save()


def no_littlefs(rig):
    with patch("soco_bms.flash.store.guard", side_effect=OSError(19)):
        rig.restart()


def comes_and_goes(folder, stays_from_ms=60_000):
    """A BMS that answers for 1.5 s in six, whose values are held for three."""
    daly, rigs = Daly(), []

    def answer(request):
        now_ms = rigs[0].board.now_ms
        return daly(request) if now_ms % 6000 < 1500 or now_ms > stays_from_ms else None

    flash = make_flash(folder, DALY + "source.hold_s = 3")
    rig = Rig(flash, wired=answer, is_riding=True, before_boot=rigs.append)
    return rig.then(wait_ms=5650 - rig.board.now_ms)


def flooding(folder):
    pack = having(Jk(), notifications_per_event=12)
    rig = linked(folder, "jk", pack, wait_ms=2000)
    pack.status = None

    def chatter():
        pack.notify(b"AT\r\n" * 60)
        rig.board.after(100, chatter)

    return rig.then(lambda rig: chatter(), wait_ms=4000)


def advertises_but_is_taken(folder):
    # ADV_NONCONN_IND, which is 3 in the Bluetooth Core Specification.
    with patch("soco_tools.sim._stacks._CONNECTABLE", 3):
        rig = linked(folder, "jk", Jk())
    return rig.then(lambda rig: having(rig.radio.peripherals[0], is_in_range=False), wait_ms=0)


def old_jk():
    pack = Jk()
    pack.status = jk_frames.jk04_status()
    return pack


def locked_jbd():
    return RadioPack(FF00, LockedJbd(b"s3cr3t"), b"SP17S005", 20)


def radio_error(rig):
    def fail(*arguments):
        raise OSError(5)

    rig.board.radio._ble.gap_connect = fail
    rig.radio.peripherals[0].drop()


def kept_restarting(rig):
    for _ in range(3):
        hang(rig)


def radio_kept_busy(rig):
    """By a scan, which has the radio for as long as it lasts."""
    rig.bms._app.radio_pack.reader.restart()
    rig.bms._app.radio_pack.reader.connection.radio.sightings = {}
