"""Tuning as an expert would script it: pandas, Welch, and four runs of differential evolution.

The goal is that of `stagelab tune`, with only its limits on peaks and noise.
Usage: tune_scipy.py GATHERING, of the stage in configs/example.
"""

from typing import Any

import numpy as np
from scipy import optimize, signal

from example import PERIOD_S, read_gathering, run_timed

PEAK, DRIFT, NOISE_GAIN = 2.0, 0.03, 0.02 * 10000 / (5e-6 / np.sqrt(12))
RUNS, POPULATION, GENERATIONS, POINTS = 4, 80, 500, 400
NOTCH = [(20.0, 4500.0), (5.0, 5000.0), (0.01, 1.0)]
BOUNDS = np.log([(1e3, 1e7), (1e4, 1e10), (10.0, 1e5), (100.0, 4500.0), *NOTCH, *NOTCH])


def measured_plants(path: str, hz: Any) -> Any:
    """The response on the grid, without drift and with it either way."""
    table = read_gathering(path)
    excitation = table["ExcitationSignalInput"].to_numpy()
    at, to_position = signal.csd(excitation, table["CurrentPosition"].to_numpy(), 1 / PERIOD_S,
                                 nperseg=8192)
    _, to_output = signal.csd(excitation, table["CorrectorOutput"].to_numpy(), 1 / PERIOD_S,
                              nperseg=8192)
    flexing = to_position / to_output * at**2  # what is left of a mass, which does not drift
    return np.array([np.interp(hz / factor, at, flexing) / hz**2
                     for factor in (1, 1 - DRIFT, 1 + DRIFT)])


def correctors(logs: Any, hz: Any) -> Any:
    """One row for each member of the population."""
    kp, ki, kd, cut_off, *notches = np.exp(logs.reshape(len(BOUNDS), -1, 1))
    difference = 1 - np.exp(-2j * np.pi * hz * PERIOD_S)
    w = 1j * np.tan(np.pi * hz * PERIOD_S)
    k = np.tan(np.pi * cut_off * PERIOD_S)
    response = kp + ki * PERIOD_S / difference + kd * difference / PERIOD_S * k / (k + w)
    for centre, width, gain in (notches[:3], notches[3:]):
        s = w * centre / np.tan(np.pi * centre * PERIOD_S)
        response = response * (s**2 + gain * width * s + centre**2) / (s**2 + width * s + centre**2)
    return response


def cost(logs: Any, hz: Any, plants: Any) -> Any:
    """The logarithm of the error, plus penalties for the limits and for instability."""
    corrector = correctors(logs, hz)
    returned = 1 + plants[:, None, :] * corrector
    s = 1 / np.abs(returned)
    peak = np.maximum(s, np.abs(returned - 1) * s).max(axis=(0, 2))
    phase = np.unwrap(np.angle(returned[0]), axis=1)
    unstable = np.abs(phase[:, -1] - 2 * np.pi * (phase[:, 0] > 0)) > np.pi
    widths = 2 * np.gradient(hz)
    error = (np.abs(plants[0]) * s[0] / (2 * np.pi * hz))**2 @ widths
    error += 2 * hz[0] / np.exp(logs.reshape(len(BOUNDS), -1)[1])**2  # flat below the grid
    noise = np.sqrt((np.abs(corrector) * s[0])**2 @ widths * PERIOD_S)
    excess = np.maximum(peak / PEAK - 1, 0) + np.maximum(noise / NOISE_GAIN - 1, 0)
    return np.log(error) / 2 + 20 * np.log1p(excess) + 100 * unstable


def tune(path: str) -> None:
    hz = np.geomspace(3, 0.49 / PERIOD_S, POINTS)
    plants = measured_plants(path, hz)
    runs = [optimize.differential_evolution(
        cost, BOUNDS, (hz, plants), popsize=POPULATION // len(BOUNDS), maxiter=GENERATIONS,
        tol=1e-4, seed=seed, polish=False, vectorized=True, updating="deferred")
        for seed in range(RUNS)]
    best = min(runs, key=lambda run: float(run.fun))
    print("generations", [run.nit for run in runs], "error", np.exp(best.fun), np.exp(best.x))


if __name__ == "__main__":
    run_timed(tune)
