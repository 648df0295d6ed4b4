"""A board on the bike's 12 V outlives the page, and a slider's false value must not."""

import pytest


@pytest.fixture
def owner(open_page, pico):
    owner = open_page(pico)
    owner.connect()
    owner.go_to("answer")
    owner.choose("source", "gauge")
    owner.install()
    owner.go_to("see")
    owner.sees("the built-in gauge")
    return owner


def set_charge(owner):
    owner.page.locator("#set-soc").fill("33")
    owner.sees("Set by hand, and not true: Charge 33 %")
    assert charge_told(owner.device) == 33


def charge_told(pico):
    """After some more polls, with no page on the cable."""
    first = len(pico.polls)
    while len(pico.polls) < first + 4:
        pico.port.simulation.board.run(100)
    return pico.polls[-2].status.soc_pct


def asks_before_closing(owner):
    return owner.page.evaluate("!dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def test_disconnect_ends_what_a_slider_has_set(owner):
    true_pct = charge_told(owner.device)
    set_charge(owner)
    owner.go_to("connect")
    owner.press("Disconnect")
    owner.expects(".sign", "to_have_count", 0)
    assert charge_told(owner.device) == true_pct != 33


def test_disconnect_says_how_to_end_it_when_the_board_is_out_of_reach(owner):
    set_charge(owner)
    owner.go_to("connect")
    owner.device.unplug()
    owner.sees("The board is not on USB")
    owner.press("Disconnect")
    owner.sees("The board may still tell the bike Charge 33 %")
    owner.device.plug_in()
    owner.connect()
    owner.expects(owner.page.get_by_text("may still tell"), "to_have_count", 0)


def test_closing_the_page_asks_first_while_a_value_is_set(owner):
    assert not asks_before_closing(owner)
    set_charge(owner)
    assert asks_before_closing(owner)
    owner.page.get_by_label("End the set charge").click()
    owner.expects(".sign", "to_have_count", 0)
    assert not asks_before_closing(owner)


def test_the_sign_outlasts_an_install_that_breaks_off(owner):
    set_charge(owner)
    owner.go_to("install")
    owner.device.unplug()
    owner.press("Install again")
    owner.sees("The board is unplugged")
    assert owner.page.get_by_text("Set by hand, and not true").is_visible()
    owner.device.plug_in()
    owner.page.locator("main button.primary").click()
    owner.sees("is running on the")
    owner.expects(".sign", "to_have_count", 0)
