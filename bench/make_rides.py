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
    # What the controller reads over the true current.
    current_gain: float = 1
    cruise_a: float = 22
    wiring_ohm: float = 0.015


# The tests that need no outside data ride these.
RIDES = {
    "half-empty": Ride(102, 50, 40),
    "current-high": Ride(104, 100, 80, current_gain=1.05),
    "lfp-full": Ride(111, 100, 80, "Prada2013", current_gain=1.05),
}


def _currents_a(ride: Ride, rng: random.Random) -> list[float]:
    """Stop and go, one value a second, discharge positive."""
    currents_a = [0.0] * 10
    while len(currents_a) < ride.minutes * 60:
        cruise_a = ride.cruise_a * rng.uniform(0.5, 1.4)
        currents_a += [rng.uniform(35, 55)] * rng.randint(4, 12)
        currents_a += [cruise_a * rng.uniform(0.92, 1.08) for _ in range(rng.randint(15, 120))]
        currents_a += [0.0] * rng.choice((4, 6, 10, 20, 30, 45, 70))
    return currents_a[: ride.minutes * 60]


def _capacity_ah(parameters: Any) -> float:
    x_0, x_100, _, _ = pybamm.lithium_ion.get_min_max_stoichiometries(parameters)
    electrode_ah = parameters.evaluate(pybamm.LithiumIonParameters().n.Q_init)
    return float(electrode_ah * (x_100 - x_0))


def simulate(name: str, ride: Ride) -> None:
    rng = random.Random(ride.seed)
    parameters = pybamm.ParameterValues(ride.cell)
    cell_ah = _capacity_ah(parameters)
    is_lfp = ride.cell == "Prada2013"
    cells = 20 if is_lfp else 17
    currents_a = _currents_a(ride, rng)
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
    volts = solution["Voltage [V]"].entries
    used_ah = solution["Discharge capacity [A.h]"].entries
    for second in range(0, len(volts) - 1, _STEP_S):
        true_a = currents_a[second]
        voltage_v = (
            cells * volts[second] - ride.wiring_ohm * true_a + rng.gauss(0, _VOLTAGE_NOISE_V)
        )
        noise_a = rng.gauss(0, _CURRENT_NOISE_A)
        read_a = true_a * ride.current_gain + noise_a if true_a else 0.0
        soc_pct = ride.start_pct - 100 * used_ah[second] / cell_ah
        rows.append(f"{second},{voltage_v:.2f},{0 - read_a:.1f},{soc_pct:.1f}")
    (_OUT / f"{name}.csv").write_text("\n".join(rows) + "\n")
    (_OUT / f"{name}.toml").write_text(
        f"[pack]\ncells = {cells}\ncapacity_ah = {_PACK_AH}\n"
        f'chemistry = "{"lfp" if is_lfp else "nmc"}"\n'
    )
    print(name, "ends with", rows[-1])


if __name__ == "__main__":
    for ride_name in sys.argv[1:] or RIDES:
        simulate(ride_name, RIDES[ride_name])
