"""What a line of text means as an answer."""

import pytest

from soco_tools._bike.form.quantities import read_address, read_capacity_ah, read_cells, volts_in
from soco_tools._bike.form.question import YES_OR_NO, AmbiguousError, Choice, Question

SPAN = (10, 28)
BOARDS = Question(
    "board",
    "Board",
    "Which?",
    "pico",
    (
        Choice("pico", "pico", "Raspberry Pi Pico"),
        Choice("pico2", "pico2", "Raspberry Pi Pico 2"),
        Choice("atom", "m5-atom", "M5 Atom with its base", ("M5Stack",)),
    ),
)


def readings(read, *arguments):
    with pytest.raises(AmbiguousError) as caught:
        read(*arguments)
    return [choice.value for choice in caught.value.readings]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("", "pico"),
        (" 2. ", "pico2"),
        ("PICO", "pico"),
        ("Pico 2", "pico2"),
        ("M5_Atom", "atom"),
        ("m5stack", "atom"),
        ("I have an Atom", "atom"),
    ],
)
def test_a_choice_goes_by_its_number_its_name_or_words_of_its_label(text, value):
    assert BOARDS.read(text) == value


def test_words_that_fit_two_choices_are_not_guessed_at():
    assert readings(BOARDS.read, "raspberry") == ["pico", "pico2"]


@pytest.mark.parametrize("text", ["0", "4", "-2", "²", "with", "pico 3", "x" * 5000])
def test_anything_else_is_refused_with_what_to_type(text):
    with pytest.raises(
        ValueError, match=r"1 to 3, or one of these: pico, pico2, m5-atom|too long"
    ):
        BOARDS.read(text)


def test_a_number_is_neither_yes_nor_no():
    question = Question("", "", "Erase it?", False, YES_OR_NO)
    assert [question.read(text) for text in ("", "Y", "yes", "No")] == [False, True, True, False]
    with pytest.raises(ValueError, match="y or n"):
        question.read("1")


@pytest.mark.parametrize(
    "text", ["17", "17S", "17s5p", "17S 5P", "5p17s", "17 cells", "17 in series", "60V 17S 30Ah"]
)
def test_cells_are_read_as_labels_have_them(text):
    assert read_cells(text, "nmc", SPAN) == 17


@pytest.mark.parametrize("text", ["85 cells", "5p", "17.5", "9", "16s or 17s", "-17", "many"])
def test_what_is_no_count_in_series_is_refused(text):
    with pytest.raises(ValueError, match="the 17 of 17S5P") as caught:
        read_cells(text, "nmc", SPAN)
    assert not isinstance(caught.value, AmbiguousError)


# Packs are sold as "60 V" with 16 or 17 cells of NMC, and with 19 or 20 of LFP.
@pytest.mark.parametrize(
    ("text", "chemistry", "cells"),
    [
        ("60V", "nmc", [16, 17]),
        ("60 V 30 Ah", "lfp", [19, 20]),
        ("72", "nmc", [17, 19, 20]),
        ("84 volts", "nmc", [20, 23]),
    ],
)
def test_a_voltage_is_never_taken_for_cells_unasked(text, chemistry, cells):
    assert readings(read_cells, text, chemistry, SPAN) == cells


@pytest.mark.parametrize(
    ("text", "capacity_ah"),
    [("30", 30), ("24,5 Ah", 24.5), ("60V 30Ah", 30), ("30,000 mAh", 30), ("45 amp-hours", 45)],
)
def test_a_capacity_is_read_with_its_unit(text, capacity_ah):
    assert read_capacity_ah(text, "nmc", 17) == capacity_ah


def test_energy_is_worked_out_and_then_confirmed():
    assert readings(read_capacity_ah, "3.24 kWh", "nmc", 20) == [45]
    assert readings(read_capacity_ah, "3,240 Wh", "nmc", 20) == [45]
    with pytest.raises(ValueError, match="whole pack's Ah"):
        read_capacity_ah("3000", "nmc", 17)


def test_volts_and_addresses_take_their_usual_spellings():
    assert [volts_in(text) for text in ("67,2 V", "60v", "nan", "1e3")] == [67.2, 60, None, None]
    assert read_address("0x10", (1, 247)) == read_address("16", (1, 247)) == 16
