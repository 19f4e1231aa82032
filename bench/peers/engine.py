"""The closed loop of bench/engine.c in SciPy's dlsim, built from the equations alone."""

import time
from typing import Any

import numpy as np
from scipy import signal

PERIOD_S = 1e-4
CYCLES = 100_000
RUNS = 3


def discrete(numerator: list[float], denominator: list[float]) -> Any:
    """A state-space system from polynomials in z."""
    return signal.dlti(numerator, denominator, dt=PERIOD_S).to_ss()


def quadratic(frequency_hz: float, damping: float) -> list[float]:
    """s^2/w^2 + 2 damping s/w + 1, with time in servo cycles."""
    w = 2 * np.pi * frequency_hz * PERIOD_S
    return [1 / w**2, 2 * damping / w, 1]


def plant() -> Any:
    """From output to position, with the hold and one cycle of delay."""
    poles = np.polymul([1, 1.5 * PERIOD_S, 0], [1 / (2 * np.pi * 1800 * PERIOD_S), 1])
    poles = np.polymul(np.polymul(poles, quadratic(215, 0.025)), quadratic(640, 0.015))
    a, b, c, d, _ = signal.cont2discrete(signal.tf2ss(quadratic(185, 0.03), poles), 1)
    held = signal.StateSpace(a, b, c * 0.92 * PERIOD_S**2, d, dt=PERIOD_S)
    return held * discrete([1], [1, 0])


def notch(frequency_hz: float, bandwidth_hz: float, gain: float) -> Any:
    width = bandwidth_hz / frequency_hz
    warped_rate = 0.5 / np.tan(np.pi * frequency_hz * PERIOD_S)
    return discrete(*signal.bilinear([1, gain * width, 1], [1, width, 1], warped_rate))


def corrector() -> Any:
    k = np.tan(np.pi * 2000 * PERIOD_S)
    integral = discrete([160000 * PERIOD_S, 0], [1, -1])
    derivative = discrete([k, 0, -k], [1 + k, k - 1, 0]) * (140 / PERIOD_S)
    return notch(1500, 300, 0.5) * notch(640, 200, 0.1) * (integral + derivative + 9000)


def closed_loop() -> Any:
    """From the excitation to the position."""
    p, c = plant(), corrector()
    a = np.block([[p.A - p.B @ c.D @ p.C, p.B @ c.C], [-c.B @ p.C, c.A]])
    b = np.vstack([p.B, np.zeros_like(c.B)])
    return signal.StateSpace(a, b, np.hstack([p.C, np.zeros_like(c.C)]), 0, dt=PERIOD_S)


def main() -> None:
    loop = closed_loop()
    step = np.full(CYCLES, 500.0)
    best_s = float("inf")
    for _ in range(RUNS):
        start_s = time.process_time()
        position = signal.dlsim(loop, step)[1]
        best_s = min(best_s, time.process_time() - start_s)
    print(f"simulate_cycles_per_s {CYCLES / best_s:.4g}")
    print(f"simulate_position_rms {np.sqrt(np.mean(position**2)):.8g}")


if __name__ == "__main__":
    main()
