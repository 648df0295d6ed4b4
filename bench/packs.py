"""The bike's replies on the emulated Pico while the longest pack replies arrive."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from soco_tools.sim._players import DalyPlayer
from soco_tools.sim._serve import played_pack

from .figures import Figure, span
from .pico import Pico
from .ride import Ride, firmware
from .timing import delay_figure, free_heap_figure
from .wired_pack import WiredPack, jk_reply

Answer = Callable[[bytes], bytes | None]

_CHANGE_COUNT = 8
_LATEST_S = 2
# The firmware looks at the pack's port every 25 ms, so this goes round that twice.
_REPLY_DELAYS_MS = range(1, 56, 3)
_DALY_FRAME_BYTES = 13
_LONGEST_REQUEST_MS = 14
# The longest reply, and the turns that decode it.
_SETTLE_MS = 400


def wire_pack(pico: Pico, answer: Answer, baud_rate: int) -> WiredPack:
    uart = pico.uarts[1]
    pack = WiredPack(pico.after, lambda data: uart.send(data, baud_rate), answer, baud_rate)
    uart.on_byte_sent = pack.hear
    return pack


class Bridge:
    """`soc_pct` is the pack's, and may be changed at any time."""

    def __init__(self, image: Path, protocol: str, config_text: str = "") -> None:
        self.soc_pct = 90
        self._frame_count = 0
        self.ride = Ride(image, firmware(config_text or f'[source]\ntype = "{protocol}"'))
        # 48 cells make sixteen frames.
        self._daly = DalyPlayer(played_pack("daly", {"voltage": 160}, 48))
        answer, baud_rate = (self._as_jk, 115200) if protocol == "jk" else (self._as_daly, 9600)
        self.pack = wire_pack(self.ride.pico, answer, baud_rate)

    def _as_jk(self, request: bytes) -> bytes:
        if not request.startswith(b"NW"):
            return b""
        self._frame_count += 1
        return jk_reply(self.soc_pct)

    def _as_daly(self, request: bytes) -> bytes:
        self._daly.pack.soc_permille = 10 * self.soc_pct
        reply = self._daly.answer(request)
        self._frame_count += len(reply) // _DALY_FRAME_BYTES
        return reply

    def sweep(self, delays_ms: Sequence[float]) -> None:
        """Answers one request after each delay, and then no more."""
        pack = self.pack
        pico = self.ride.pico
        for delay_ms in delays_ms:
            pack.delay_ms = delay_ms
            self._await_request()
        pico.run(delays_ms[-1] + _LONGEST_REQUEST_MS)
        pack.answer = lambda request: None
        pico.run(_SETTLE_MS)

    def lost_frames(self) -> tuple[int, int]:
        """After a sweep: the pack's frames that the firmware missed, and all that it sent."""
        (taken,) = re.findall(r"Pack: .*replies (\d+)", self.ride.pico.enter("bms.status()"))
        return self._frame_count - int(taken), self._frame_count

    def _await_request(self) -> None:
        count = len(self.pack.requests)
        self.ride.pico.run_until(lambda: len(self.pack.requests) > count)

    def change_latency_s(self) -> float:
        """Changes the charge just after the pack has reported it, which is the worst moment."""
        answer = self.pack.answer
        changed_ms = list[float]()

        def answer_then_change(request: bytes) -> bytes | None:
            reply = answer(request)
            if request[:3] in (b"\xa5\x40\x90", b"NW\x00"):
                self.pack.answer = answer
                self.soc_pct -= 1
                changed_ms.append(self.ride.pico.now_ms)
            return reply

        self.pack.answer = answer_then_change
        while not changed_ms or self.ride.until_answered().status.soc_pct != self.soc_pct:
            if not changed_ms:
                self.ride.pico.run(20)
            elif self.ride.pico.now_ms > changed_ms[0] + 10_000:
                break
        return float(self.ride.bike.polls[-1].asked_ms - changed_ms[0]) / 1000


def measure_packs(image: Path) -> list[Figure]:
    figures = []
    cases: tuple[tuple[str, Callable[[], Bridge]], ...] = (
        ("JK, 339 bytes at 115200", lambda: Bridge(image, "jk")),
        ("Daly, sixteen frames", lambda: Bridge(image, "daly")),
        (
            "Daly with a DE pin",
            lambda: Bridge(image, "daly", '[source]\ntype = "daly"\n[link]\nde = 3'),
        ),
    )
    for name, make in cases:
        bridge = make()
        ride = bridge.ride
        ride.until_answered()
        first = len(ride.bike.polls) - 1
        latencies_s = [bridge.change_latency_s() for _ in range(_CHANGE_COUNT)]
        bridge.sweep(_REPLY_DELAYS_MS)
        lost = ride.lost_since(first)
        polls = ride.bike.polls[first:]
        lost_frames, frames = bridge.lost_frames()
        figures += [
            Figure(
                f"{name}: pack's frames lost", f"{lost_frames} of {frames}", "0", not lost_frames
            ),
            Figure(f"{name}: polls lost", f"{lost} of {len(polls)}", "0", not lost),
            delay_figure(f"{name}: reply delay", [poll.delay_ms for poll in polls if poll.status]),
            Figure(
                f"{name}: pack to bike, s", span(latencies_s), "2", max(latencies_s) <= _LATEST_S
            ),
            free_heap_figure(f"{name}: heap free", ride),
        ]
    return figures
