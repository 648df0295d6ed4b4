"""What the traffic alone says about the bus, wherever it was heard."""

from collections.abc import Iterator

from soco_bms import codes

from .._bike.circuit.names import BusNames, bus_names
from .._bike.circuit.usb import usb_rule
from ..capture._describe import error_words
from ..capture.protocols import Protocol
from .texts import verdict
from .traffic import Traffic
from .verdict import Diagnosis, Verdict

# 88 to 93 come from the battery's reply, and 95 to 98 from the controller's.
_BATTERY_CODES = range(88, 94)
_CONTROLLER_CODES = range(95, 99)
# Its rule covers a board of any make, since a Pico's MicroPython runs on many.
_UNKNOWN_BOARD = "pico"


class BusJudge:
    """Judges what an adapter or a recording shows. The board's judge overrides some of it."""

    _GROUND = "the adapter's GND joins the board's, whose one ground wire"

    def __init__(
        self, protocol: Protocol, traffic: Traffic, names: BusNames | None = None
    ) -> None:
        self._protocol = protocol
        self._traffic = traffic
        self._names = names or bus_names(None)

    def diagnosis(self) -> Diagnosis:
        traffic = self._traffic
        status = self._traffic.status
        verdicts = tuple(self._verdicts())
        return Diagnosis(
            verdicts,
            notes=tuple(self._notes(verdicts)),
            soc_pct=status.soc_pct if status else None,
            voltage_v=status.voltage_v if status else None,
            frame_count=traffic.frame_count,
            doubt=self._doubt(),
        )

    def _verdicts(self) -> Iterator[Verdict]:
        """The most basic first."""
        traffic = self._traffic
        if not traffic.frame_count or traffic.damage.is_swapped():
            yield self._unreadable()
            return
        if traffic.is_noisy and not traffic.is_colliding:
            yield self._noise(f"{traffic.damage.summary()}, beside {traffic.frame_count} frames")
        # A second battery explains whatever else is wrong with the replies.
        if found := self._second_battery() or self._battery_missing():
            yield found
        if traffic.controller.is_silent or codes.CONTROLLER_SILENT in traffic.shown_codes:
            yield self._verdict("controller_silent")
        yield from self._charging()
        if traffic.flags["over_100"]:
            yield verdict("charge_above_100")
        for code, span in (
            ("battery_errors", _BATTERY_CODES),
            ("controller_errors", _CONTROLLER_CODES),
        ):
            if shown := sorted(traffic.shown_codes.intersection(span), reverse=True):
                yield verdict(code, errors=error_words(shown))

    def _notes(self, verdicts: tuple[Verdict, ...]) -> Iterator[Verdict]:
        if any(found.needs_the_board for found in verdicts):
            yield verdict("usb_rule", rule=usb_rule(_UNKNOWN_BOARD).text)
        if self._traffic.has_unanswered_request and not self._lacks_a_reply():
            yield self._unknown_command(self._traffic.unknown_request)

    def _doubt(self) -> str | None:
        traffic = self._traffic
        agreement = self._traffic.agreement
        if not traffic.status:
            return "the battery was not heard to report its charge"
        if not traffic.dashboard.polls:
            return "nothing on this bus shows which charge the dashboard has"
        if agreement.is_confirmed:
            return None
        if agreement.is_in_doubt:
            return f"{self._charges()}, which takes a longer look to judge"
        if not traffic.status.soc_pct:
            return "the dashboard is sent 0 %, as it may be with no battery at all"
        return "the dashboard was not seen to be sent the battery's charge"

    def _verdict(self, code: str, **values: object) -> Verdict:
        """One that names wires."""
        values |= {"de": self._de(), "wires": self._wires(), "ground": self._GROUND}
        return verdict(code, names=self._names, **values)

    def _de(self) -> str:
        return "the transceiver's DE"

    def _wires(self) -> str:
        names = self._names
        return (
            f"check that the adapter's A goes to {names.a}, its B to {names.b}, and its GND to "
            f"the board's GND, or with no board to {names.ground}"
        )

    def _unreadable(self) -> Verdict:
        damage = self._traffic.damage
        if not damage.byte_count:
            return self._verdict("adapter_hears_nothing")
        if found := self._miswired():
            return found
        if damage.is_wrong_baud():
            return verdict("wrong_baud_rate")
        return self._noise(f"no sound frame among {damage.byte_count} bytes")

    def _miswired(self) -> Verdict | None:
        damage = self._traffic.damage
        if damage.is_swapped():
            return verdict("wires_swapped")
        other = damage.other_protocol(self._protocol)
        return self._verdict("bms_protocol", protocol=other) if other else None

    def _noise(self, evidence: str) -> Verdict:
        return self._verdict("noise", evidence=evidence)

    def _second_battery(self) -> Verdict | None:
        traffic = self._traffic
        if traffic.battery.doubled:
            return verdict("two_replies", count=traffic.battery.doubled)
        if traffic.is_colliding:
            return verdict("replies_collide")
        # With error 94 the bike hears no battery at all, and keeps an old charge.
        if traffic.agreement.is_broken and codes.BATTERY_SILENT not in traffic.shown_codes:
            return verdict("other_battery_believed", charges=self._charges())
        return None

    def _charges(self) -> str:
        agreement = self._traffic.agreement
        return (
            f"the dashboard is sent {agreement.sent_pct} %, "
            f"while the battery that we hear reports {agreement.reported_pct} %"
        )

    def _lacks_a_reply(self) -> bool:
        """Whether the bike cannot do without a reply to the request that we do not know."""
        traffic = self._traffic
        is_missed = not traffic.battery.polls or (traffic.is_answered and traffic.still_shows_94)
        return traffic.has_unanswered_request and is_missed

    def _unknown_command(self, request: bytes) -> Verdict:
        return verdict("unknown_command", request=request_words(request))

    def _battery_missing(self) -> Verdict | None:
        traffic = self._traffic
        if self._lacks_a_reply():
            return self._unknown_command(traffic.unknown_request)
        if traffic.is_answered and traffic.still_shows_94:
            return self._replies_not_taken()
        battery = traffic.battery
        has_shown_94 = codes.BATTERY_SILENT in traffic.shown_codes
        if not battery.polls and not traffic.unknown.polls and not traffic.is_under_a_round:
            return verdict("not_polled")
        if battery.is_silent or has_shown_94 or battery.misses_many:
            return self._replies_missing()
        return None

    def _replies_not_taken(self) -> Verdict:
        return verdict("replies_refused")

    def _replies_missing(self) -> Verdict | None:
        battery = self._traffic.battery
        if battery.is_silent:
            return verdict("battery_silent", replies=battery.replies, polls=battery.polls)
        if codes.BATTERY_SILENT in self._traffic.shown_codes:
            return verdict("error_94_shown")
        return verdict("polls_missed", missed=battery.missed, polls=battery.polls)

    def _charging(self) -> Iterator[Verdict]:
        flags = self._traffic.flags
        if flags["charging"]:
            yield verdict("false_charging" if flags["false_charging"] else "charging")


def request_words(payload: bytes) -> str:
    return payload.hex(" ").upper() or "(none)"
