"""What the Python peers share: the stage in configs/example, its gatherings, and the clock."""

import sys
import time
from typing import Any, Callable

import numpy as np
import pandas as pd

PERIOD_S = 1e-4
KP, KI, KD = 9000.0, 160000.0, 140.0
DERIVATIVE_HZ = 2000.0

Filter = tuple[Any, Any]  # numerator and denominator, in falling powers of z


def read_gathering(path: str) -> Any:
    """The columns, named without their positioner."""
    table = pd.read_csv(path, sep="\t", skiprows=1)
    return table.rename(columns=lambda name: name.rsplit(".", 1)[-1])


def write_gathering(path: str, columns: dict[str, Any]) -> None:
    np.savetxt(path, np.column_stack(list(columns.values())), fmt="%.13g", delimiter="\t",
               header="\t".join(columns))


def smoothed_derivative(cut_off_hz: float) -> Filter:
    """A backward difference behind a first-order low-pass."""
    k = np.tan(np.pi * cut_off_hz * PERIOD_S)
    return np.array([k, 0, -k]) / PERIOD_S, np.array([1 + k, k - 1, 0])


def corrector() -> Filter:
    top, bottom = smoothed_derivative(DERIVATIVE_HZ)
    proportional_integral, summing = [KP + KI * PERIOD_S, -KP], [1, -1]
    return (np.convolve(proportional_integral, bottom) + KD * np.convolve(top, summing),
            np.convolve(summing, bottom))


def run_timed(job: Callable[..., None]) -> None:
    """Runs a job on the command's arguments, and prints its time without Python's start-up."""
    start = time.perf_counter()
    job(*sys.argv[1:])
    print(f"seconds={time.perf_counter() - start:.4f}")
