from .support import Table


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
