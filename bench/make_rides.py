"""Simulates the rides in bench/rides/ with PyBaMM, which shares nothing with our gauge.

    pip install pybamm && python bench/make_rides.py [NAME...]

PyBaMM is large, so this is not part of the tests; its results are committed.
"""

import os
import random
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"

import numpy
import pybamm

_OUT = Path(__file__).with_name("rides")
_STEP_S = 2
_PACK_AH = 30
_VOLTAGE_NOISE_V = 0.08
_CURRENT_NOISE_A = 0.2


@dataclass(frozen=True)
class Ride:
    seed: int
    start_pct: float
    minutes: int
    cell: str = "Chen2020"
    temp_c: float = 25
    # What the controller reads over the true current, and the owner's capacity over the true one.
    current_gain: float = 1
    capacity_gain: float = 1
    # The log begins this long into a climb at full power.
    climb_s: int = 0
    cruise_a: float = 22
    wiring_ohm: float = 0.015


# The gauge's constants were fitted to these, also with later starts and wrong capacities.
# They are only made on request, and not committed.
TUNING_RIDES = {
    "tune-town": Ride(1, 95, 70),
    "tune-mild": Ride(34, 98, 70, temp_c=10, current_gain=1.05),
    "tune-warm": Ride(37, 85, 60, temp_c=35, cruise_a=15),
    "tune-half": Ride(35, 50, 35, temp_c=5),
    "tune-climb": Ride(3, 65, 40, climb_s=120, capacity_gain=1.1, cruise_a=30),
    "tune-chilly": Ride(5, 75, 45, temp_c=0, current_gain=1.05, capacity_gain=0.9, climb_s=60),
    "tune-okane-1": Ride(2, 80, 50, "OKane2022", 5, current_gain=0.95),
    "tune-okane-2": Ride(11, 90, 60, "OKane2022", 0),
    "tune-okane-3": Ride(26, 95, 60, "OKane2022", 0),
    "tune-okane-4": Ride(31, 100, 65, "OKane2022", 0),
    "tune-okane-5": Ride(32, 70, 45, "OKane2022", 10, 1.05),
    "tune-okane-6": Ride(33, 95, 70, "OKane2022"),
    "tune-ecker-1": Ride(6, 80, 50, "Ecker2015", 10, capacity_gain=1.1),
    "tune-ecker-2": Ride(36, 100, 75, "Ecker2015"),
    "tune-lfp-1": Ride(4, 90, 60, "Prada2013"),
    "tune-lfp-2": Ride(20, 100, 80, "Prada2013", current_gain=1.05),
    "tune-lfp-3": Ride(21, 55, 40, "Prada2013", current_gain=1.05),
    "tune-lfp-4": Ride(22, 80, 50, "Prada2013", capacity_gain=1.1, climb_s=180),
}
# After any retuning, give these new seeds, so that they stay unseen.
RIDES = {
    "cold": Ride(101, 92, 60, "OKane2022", 0),
    "half-empty": Ride(102, 50, 40),
    "under-load": Ride(103, 80, 50, climb_s=180),
    "current-high": Ride(104, 100, 80, current_gain=1.05),
    "current-low": Ride(105, 100, 80, current_gain=0.95),
    "capacity-high": Ride(106, 100, 80, capacity_gain=1.1),
    "capacity-low": Ride(107, 100, 80, capacity_gain=0.9),
    "other-cell": Ride(108, 90, 70, "Ecker2015", current_gain=1.05),
    "mixed-all-at-once": Ride(109, 60, 35, "Chen2020", 0, 0.95, 1.1, 120, wiring_ohm=0.04),
    "mixed-cold-under-load": Ride(110, 80, 45, "OKane2022", 0, climb_s=30),
    "lfp-full": Ride(111, 100, 80, "Prada2013", current_gain=1.05),
    "lfp-half": Ride(112, 55, 40, "Prada2013", current_gain=1.05),
    "lfp-under-load": Ride(113, 80, 50, "Prada2013", capacity_gain=1.1, climb_s=180),
}


def _currents_a(ride: Ride, chance: random.Random) -> list[float]:
    """Stop and go, one value a second, discharge positive."""
    currents_a = [45.0] * (ride.climb_s + 60) if ride.climb_s else [0.0] * 10
    while len(currents_a) < ride.climb_s + ride.minutes * 60:
        cruise_a = ride.cruise_a * chance.uniform(0.5, 1.4)
        currents_a += [chance.uniform(35, 55)] * chance.randint(4, 12)
        currents_a += [
            cruise_a * chance.uniform(0.92, 1.08) for _ in range(chance.randint(15, 120))
        ]
        currents_a += [0.0] * chance.choice((4, 6, 10, 20, 30, 45, 70))
    return currents_a[: ride.climb_s + ride.minutes * 60]


def _rest_curve_mv(parameters: Any) -> tuple[list[int], float]:
    """The rest voltage at each 5 %, and the cell's capacity in Ah."""
    x_0, x_100, y_100, y_0 = pybamm.lithium_ion.get_min_max_stoichiometries(parameters)

    def potential_v(electrode: str, share: float) -> float:
        function = parameters[f"{electrode} electrode OCP [V]"]
        return float(numpy.squeeze(parameters.evaluate(function(pybamm.Scalar(share)))))

    curve_mv = [
        round(
            1000 * potential_v("Positive", y_0 + (y_100 - y_0) * step / 20)
            - 1000 * potential_v("Negative", x_0 + (x_100 - x_0) * step / 20)
        )
        for step in range(21)
    ]
    electrode_ah = parameters.evaluate(pybamm.LithiumIonParameters().n.Q_init)
    return curve_mv, float(electrode_ah * (x_100 - x_0))


def simulate(name: str, ride: Ride) -> None:
    chance = random.Random(ride.seed)
    parameters = pybamm.ParameterValues(ride.cell)
    curve_mv, cell_ah = _rest_curve_mv(parameters)
    is_lfp = ride.cell == "Prada2013"
    cells = 20 if is_lfp else 17
    currents_a = _currents_a(ride, chance)
    seconds = numpy.arange(len(currents_a), dtype=float)
    cell_currents_a = numpy.array(currents_a) * cell_ah / _PACK_AH
    parameters.set_initial_state(ride.start_pct / 100)
    parameters.update(
        {
            "Current function [A]": pybamm.Interpolant(seconds, cell_currents_a, pybamm.t),
            "Ambient temperature [K]": 273.15 + ride.temp_c,
            "Initial temperature [K]": 273.15 + ride.temp_c,
            "Upper voltage cut-off [V]": 4.4,
        }
    )
    simulation = pybamm.Simulation(pybamm.lithium_ion.SPMe(), parameter_values=parameters)
    solution = simulation.solve(seconds, t_interp=seconds)
    rows = ["time_s,voltage_v,current_a,true_soc_pct"]
    volts, used_ah = solution["Voltage [V]"].entries, solution["Discharge capacity [A.h]"].entries
    for second in range(ride.climb_s, len(volts) - 1, _STEP_S):
        true_a = currents_a[second]
        voltage_v = (
            cells * volts[second] - ride.wiring_ohm * true_a + chance.gauss(0, _VOLTAGE_NOISE_V)
        )
        read_a = true_a * ride.current_gain + chance.gauss(0, _CURRENT_NOISE_A) * bool(true_a)
        soc_pct = ride.start_pct - 100 * used_ah[second] / cell_ah
        rows.append(f"{second - ride.climb_s},{voltage_v:.2f},{0 - read_a:.1f},{soc_pct:.1f}")
    (_OUT / f"{name}.csv").write_text("\n".join(rows) + "\n")
    # Only a cell that is not like the built-in ones gets its own curve.
    own_curve = f"rest_curve_mv = {curve_mv}\n" if ride.cell == "Ecker2015" else ""
    (_OUT / f"{name}.toml").write_text(
        f"[pack]\ncells = {cells}\ncapacity_ah = {_PACK_AH * ride.capacity_gain:g}\n"
        f'chemistry = "{"lfp" if is_lfp else "nmc"}"\n{own_curve}'
    )
    print(name, "ends with", rows[-1])


if __name__ == "__main__":
    for ride_name in sys.argv[1:] or RIDES:
        simulate(ride_name, (RIDES | TUNING_RIDES)[ride_name])
