"""Listens through a board for as long as a verdict takes. It prints nothing."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from soco_bms import codes, sources
from soco_bms.tracking import feeds

from .._basics.port import AnyPort
from .._board.tap.listener import BoardListener
from .._board.tap.refusals import FirstReleaseError, NotRunningError
from ..capture.events import Event
from ..capture.protocols import open_protocol
from .board_verdicts import BoardJudge, first_release_diagnosis, not_running_diagnosis
from .listening import listen_for_rounds
from .traffic import Traffic
from .verdict import Diagnosis

if TYPE_CHECKING:
    from soco_bms.shapes.report import Facts

# A link may still be coming up, since opening its port resets some boards.
_SETTLED_S = 8
# One to leave, and three to see the board go on yielding.
_QUIET_POLLS = 4
_QUIET_S = 1.5


@dataclass(frozen=True)
class Visit:
    """A diagnosis whose commands name no port, and the evidence for it."""

    diagnosis: Diagnosis
    facts: "Facts | None" = None
    events: list[Event] = field(default_factory=list)


def for_board_on(port_name: str, diagnosis: Diagnosis) -> Diagnosis:
    return replace(
        diagnosis,
        verdicts=tuple(found.for_board_on(port_name) for found in diagnosis.verdicts),
        notes=tuple(note.for_board_on(port_name) for note in diagnosis.notes),
    )


def visit_board(
    port: AnyPort, say: Callable[[str], None], seconds: float, genuine_pico: bool | None = None
) -> Visit:
    """Listens for `seconds`, or longer on a slow bus.

    `say` is told of progress. `genuine_pico` is the key of [wiring], if it is known.
    """
    try:
        listener = BoardListener(port, open_protocol(), say, say)
        try:
            if listener.session.main_py.is_interrupted:
                facts = listener.session.facts()
                if sources.OWN in sources.names_in(facts["config"]["source"]):
                    return _visit_without_readings(listener, say, seconds, facts, genuine_pico)
            say(f"Listening through {port.name} for {seconds:g} s")
            return _visit(listener, say, seconds, genuine_pico)
        finally:
            listener.session.close()
    except NotRunningError as error:
        return Visit(not_running_diagnosis(error._code, error._reason))
    except FirstReleaseError:
        return Visit(first_release_diagnosis())


def _visit(
    listener: BoardListener, say: Callable[[str], None], seconds: float, genuine_pico: bool | None
) -> Visit:
    events = listen_for_rounds(listener, seconds, say)
    facts = listener.session.facts()
    report = facts["report"]
    is_starting = report["source"] != feeds.FRESH and report["uptime_s"] < _SETTLED_S
    traffic, late_count, earlier_late_count = Traffic(events), report["counters"]["late"], 0
    # The counter runs from the board's start, so it takes two readings to tell old from new.
    may_be_late = late_count > 0 and traffic.battery.missed > 0 and not traffic.is_answered
    if report["running"] and (is_starting or may_be_late or _is_recovering(traffic)):
        say("The board may still be settling; listening again")
        earlier_late_count = late_count
        # What the board kept meanwhile belongs to the time before, and so does a first second.
        listener.listen_for(max(_SETTLED_S - report["uptime_s"], 1))
        events = listen_for_rounds(listener, seconds, say)
        facts = listener.session.facts()
        traffic = Traffic(events)
    # One missing reply does no harm. Only a slow bus may show error 94, for one round.
    may_be_drowned = traffic.is_answered and (
        traffic.still_shows_94 or not traffic.dashboard.polls
    )
    has_left_a_poll = may_be_drowned and listener.session._leave_a_poll()
    if has_left_a_poll:
        say("Leaving one poll unanswered, to hear whether another battery answers")
        events += listen_for_rounds(listener, _QUIET_S, say, _QUIET_POLLS)
        facts = listener.session.facts()
    events += listener.finish()
    judge = BoardJudge(
        open_protocol(), Traffic(events), facts, has_left_a_poll, genuine_pico, earlier_late_count
    )
    return Visit(judge.diagnosis(), facts, events)


def _visit_without_readings(
    listener: BoardListener,
    say: Callable[[str], None],
    seconds: float,
    facts: "Facts",
    genuine_pico: bool | None,
) -> Visit:
    """We have stopped the program that feeds the board, so judge the facts from the start."""
    lasts_s = (feeds.FRESH_MS + facts["config"]["source"]["hold_ms"]) / 1000
    most_s = lasts_s / 2
    events = listen_for_rounds(listener, min(seconds, most_s), say, most_s=most_s)
    events += listener.finish()
    judge = BoardJudge(open_protocol(), Traffic(events), facts, genuine_pico=genuine_pico)
    return Visit(judge.diagnosis(), facts, events)


def _is_recovering(traffic: Traffic) -> bool:
    """Replies were missing, as after a reset or while the tap was loaded, but are back."""
    battery = traffic.battery
    was_missed = battery.is_silent or battery.misses_many
    has_lost_94 = codes.BATTERY_SILENT in traffic.shown_codes and not traffic.still_shows_94
    return (was_missed or has_lost_94) and battery.replies > 0 and not battery.missed_in_a_row
