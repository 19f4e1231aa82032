"""simulate_scipy.py ROWS OUTPUT: the linear part of the example's closed loop, under noise."""

from typing import Any

import numpy as np
from scipy import signal

from example import PERIOD_S, corrector, run_timed, write_gathering


def resonance(frequency_hz: float, damping: float) -> list[float]:
    omega = 2 * np.pi * frequency_hz
    return [1 / omega**2, 2 * damping / omega, 1]


def plant() -> Any:
    """Held, in state space, with the delay rounded to one cycle."""
    poles = np.convolve([1, 1.5, 0], [1 / (2 * np.pi * 1800), 1])
    poles = np.convolve(poles, np.convolve(resonance(215, 0.025), resonance(640, 0.015)))
    # In units of one cycle, which keeps the companion form well scaled.
    zeros = 0.92 * np.array(resonance(185, 0.03)) / PERIOD_S ** np.arange(2, -1, -1)
    poles = poles / PERIOD_S ** np.arange(len(poles) - 1, -1, -1)
    a, b, c, _, _ = signal.cont2discrete(signal.tf2ss(zeros, poles), 1)
    order = len(a)
    return (np.block([[a, b], [np.zeros((1, order + 1))]]), np.eye(order + 1)[:, order:],
            np.append(c, [[0]], axis=1))


def closed_loop() -> Any:
    """From the excitation to the position and the output."""
    a, b, c = plant()
    ca, cb, cc, cd = signal.tf2ss(*corrector())
    output = np.hstack([-cd @ c, cc])
    position = np.hstack([c, 0 * cc])
    into = np.vstack([b, 0 * cb])
    states = np.block([[a, 0 * b @ cc], [-cb @ c, ca]]) + into @ output
    return states, into, np.vstack([position, output]), [[0], [1]], PERIOD_S


def simulate(rows: str, path: str) -> None:
    excitation = np.random.default_rng(1).uniform(-2500, 2500, int(rows))
    position, output = signal.dlsim(closed_loop(), excitation)[1].T
    print("RMS position", position.std())
    write_gathering(path, {"SetpointPosition": 0 * position, "CurrentPosition": position,
                           "CorrectorOutput": output, "ExcitationSignalInput": excitation})


if __name__ == "__main__":
    run_timed(simulate)
