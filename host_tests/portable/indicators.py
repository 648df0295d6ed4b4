from soco_bms import clock
from soco_bms.radio.led import RadioLed
from soco_tools.sim import machine

from .support import Table, printed


def test_the_display_shows_the_values_and_the_polling(flash):
    table = Table(flash)
    table.bms.set(voltage=66, soc=77, temp=-5, current=-128)
    table.run(800)
    assert table.lcd.lines() == (" 77%  66V -128A ", "No bike         ")
    table.ride()
    table.run(1200)
    assert table.lcd.lines()[1] == "Bike OK     -5C "
    table.bms.set(charging=True)
    table.run(600)
    assert table.lcd.lines()[1].startswith("CHARGING")


def test_a_stopped_emulator_does_not_show_the_bike_as_told(flash):
    table = Table(flash)
    table.ride()
    table.run(2000)
    table.bms.stop()
    assert table.lcd.lines() == ("Soco BMS        ", "Stopped         ")
    assert "is told:" not in printed(table.bms.status)
    assert (table.bms.report()["bus"], table.bms.report()["values"]) == ("stopped", None)
    table.bms.start()
    table.run(2000)
    assert table.lcd.lines()[1].startswith("Bike OK")
    table.lcd.is_plugged = False
    table.bms.stop()
    assert not table.bms.report()["running"]


def test_a_missing_display_costs_no_reply(flash):
    table = Table(flash, has_lcd=False)
    bike = table.ride()
    table.run(20_000)
    assert table.lost_polls() == 0
    assert max(poll.delay_ms for poll in bike.polls[:-1]) < 1.3
    assert table.bms.report()["display"] is False


def test_a_display_may_be_unplugged_and_plugged_in_again(flash):
    table = Table(flash)
    table.ride()
    table.run(1000)
    table.lcd.is_plugged = False
    table.turn(1)
    table.run(3000)
    assert "display lost" in table.events()
    table.lcd.power_on()
    table.lcd.address, table.lcd.is_plugged = 0x3F, True
    table.run(4000)
    assert table.lcd.lines()[0].startswith("100%")
    assert table.lost_polls() == 0


def test_a_display_that_lost_power_for_a_moment_recovers(flash):
    table = Table(flash)
    table.run(1000)
    table.lcd.power_on()
    table.run(12_000)
    assert table.lcd.lines()[0].startswith(" 50%")


def test_the_led_is_steady_only_while_answering(flash):
    table = Table(flash)
    changes = []
    table.board.on_pin = lambda pin, level: pin == 25 and changes.append(level)
    table.run(4500)
    assert 8 <= len(changes) <= 10
    table.ride()
    table.run(2000)
    del changes[:]
    table.run(3000)
    assert changes == [] and table.board.pins[25]


def test_gp25_is_left_alone_on_a_board_with_a_radio(flash):
    class Names:
        WL_GPIO0 = 0

    machine.Pin.board = Names
    try:
        table = Table(flash)
        table.run(1200)
    finally:
        del machine.Pin.board
    assert 25 not in table.board.pins and len(table.ask()) == 17


class RadioLedTable(Table):
    """With a radio LED whose every write takes `write_ms`, driven as the scheduler would."""

    def __init__(self, flash, write_ms):
        super().__init__(flash)
        self.write_ms, self.writes = write_ms, []
        emulator = self.bms._app.emulator
        self.may_block = lambda: emulator.responder.health.is_just_polled(clock.ticks_ms())
        self.led = RadioLed(emulator, self.may_block)
        self._task = self.led.run(Pause)
        self.board.after(1, self._step)

    def _step(self):
        self.board.after(self._task.send(None), self._step)

    def write(self, is_on):
        self.writes.append((is_on, self.may_block()))
        self.board.sleep_us(self.write_ms * 1000)


class Pause:
    def __init__(self, duration_ms):
        self._duration_ms = duration_ms

    def __await__(self):
        yield self._duration_ms

    __iter__ = __await__


def test_the_radio_led_changes_only_just_after_a_poll(flash):
    table = RadioLedTable(flash, write_ms=2)
    table.led.start(lambda: table.write)
    table.ride()
    table.run(2000)
    assert table.writes[-1][0] is True
    del table.writes[:]
    table.run(1000)
    assert table.writes == []
    table.led.set(False)
    del table.writes[:]
    table.run(1000)
    assert table.writes == [(True, True)] and table.lost_polls() == 0


def test_a_radio_chip_that_fails_costs_only_the_led(flash):
    table = RadioLedTable(flash, write_ms=70)
    table.led.start(lambda: machine.Pin("absent"))
    table.led.start(lambda: table.write)
    table.run(2500)
    assert len(table.writes) == 1 and len(table.ask()) == 17
    assert "LED: ValueError" in table.events() and "LED given up" in table.events()
