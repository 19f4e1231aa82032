"""The closed loop of bench/engine.c in SciPy's dlsim, built from the equations alone."""

import time
from typing import Any

import numpy as np
from scipy import signal

from example import PERIOD_S, corrector
from simulate_scipy import plant

CYCLES = 100_000
RUNS = 3


def notch(frequency_hz: float, bandwidth_hz: float, gain: float) -> Any:
    width = bandwidth_hz / frequency_hz
    warped_rate = 0.5 / np.tan(np.pi * frequency_hz * PERIOD_S)
    return signal.bilinear([1, gain * width, 1], [1, width, 1], warped_rate)


def closed_loop() -> Any:
    """From the excitation to the position, with two notches after the example's corrector."""
    first, second, third = (signal.dlti(*part, dt=PERIOD_S).to_ss() for part in
                            (notch(1500, 300, 0.5), notch(640, 200, 0.1), corrector()))
    k = first * second * third
    a, b, c = plant()
    return (np.block([[a - b @ k.D @ c, b @ k.C], [-k.B @ c, k.A]]), np.vstack([b, 0 * k.B]),
            np.hstack([c, 0 * k.C]), 0, PERIOD_S)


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
