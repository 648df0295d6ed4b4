"""Fits the gauge's constants with one cell type left out. Run by hand, best with PyPy.

    PYTHONPATH=firmware:tools pypy3 -m bench.tune_gauge [CELL...]

Each constant in turn is moved up and down from the firmware's value for as long as that helps.
The results go into gauge_folds.json, with which the bench judges the cell that was left out.
"""

import importlib
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import cells

FOLDS_FILE = Path(__file__).with_name("gauge_folds.json")
_TUNED = {
    "sag": "_SLOW_SHARE _SLOW_S",
    "depths": "_FIRST_CAPACITY _CAPACITY_STD_DEV _SHAPE_STD_DEV _COUNT_DRIFT _SHAPE_DRIFT",
    "cutoff": "_END_RATE_C _END_PEAK_SHARE _NEAR _CORRECTS_OVER",
    "shown": "_BEND",
    "_learner": "_REST_ERROR_V _SLOW_ERROR_SHARE _ERROR_LASTS_PCT _OFFSET_UNDER_LOAD_C",
}
_STEP = 1.4
_FINE_STEPS = {"_FIRST_CAPACITY": 1.03, "_END_RATE_C": 1.12, "_SLOW_SHARE": 1.15}
_LEAST_GAIN = 0.03
# Our three cells all give some 85 % of their label, and the constants must not count on that.
_LABEL_SHARES = (1.0, 0.88, 0.94)
_BULGES_V = {"nmc": (0, 0.04, -0.03), "lfp": (0, 0.015, -0.015)}
_COLD_TARGET = (10, 10, 10)
_COLD_WEIGHT = 0.4


@contextmanager
def using(constants: dict[str, float]) -> Iterator[None]:
    """Swaps these constants into the gauge for a while. Each is named `module._NAME`."""
    before = {name: _swap(name, value) for name, value in constants.items()}
    try:
        yield
    finally:
        for name, value in before.items():
            _swap(name, value)


def _swap(name: str, value: "float | None") -> float:
    module_name, constant = name.split(".")
    module = importlib.import_module(f"soco_bms.gauge.{module_name}")
    before: float = getattr(module, constant)
    setattr(module, constant, before if value is None else value)
    return before


def _training_cases(left_out: str) -> list[cells.Case]:
    found = []
    for name in cells.run_names():
        if cells.cell_of(name) != left_out and cells.temp_c(name) >= 0:
            bulges_v = _BULGES_V[cells.CELLS[cells.cell_of(name)][2]]
            for at, share in enumerate(
                _LABEL_SHARES if cells.temp_c(name) >= cells.WARM_C else [1.0]
            ):
                found += [
                    case._replace(capacity_ah=case.capacity_ah * share)
                    for case in cells.cases(name, bulges_v[at])
                ]
    return found


def _loss(constants: dict[str, float], cases: list[cells.Case]) -> float:
    total = 0.0
    with using(constants):
        for case in cases:
            is_warm = cells.temp_c(case.name) >= cells.WARM_C
            target = cells.TARGETS.get(case.scenario, cells.TARGETS[cells.AFTER_PARTS])
            errors = cells.errors(case, cells.CELLS[cells.cell_of(case.name)][3])
            shares = [errors[at] / (target if is_warm else _COLD_TARGET)[at] for at in range(3)]
            total += sum(share**2 for share in shares) * (1 if is_warm else _COLD_WEIGHT)
    return total / len(cases)


def tune(left_out: str) -> dict[str, float]:
    names = [f"{module}.{name}" for module, names in _TUNED.items() for name in names.split()]
    constants = {name: _swap(name, None) for name in names}
    cases = _training_cases(left_out)
    least = _loss(constants, cases)
    for name in names:
        step = _FINE_STEPS.get(name.split(".")[1], _STEP)
        first = constants[name]
        for factor in (step, 1 / step):
            while constants[name] == first or (constants[name] > first) == (factor > 1):
                tried = {**constants, name: float(f"{constants[name] * factor:.3g}")}
                loss = _loss(tried, cases)
                if loss > least * (1 - _LEAST_GAIN):
                    break
                constants = tried
                least = loss
        print(f"without {left_out}: {name} {first} -> {constants[name]}, loss {least:.3f}")
    return constants


if __name__ == "__main__":
    for cell in sys.argv[1:] or cells.CELLS:
        fold = {cell: tune(cell)}
        folds = json.loads(FOLDS_FILE.read_text()) if FOLDS_FILE.exists() else {}
        FOLDS_FILE.write_text(json.dumps({**folds, **fold}, indent=1, sort_keys=True) + "\n")
