"""identify_scipy.py GATHERING: Welch's frequency response, and a fit of a model of known form."""

from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import csd

from example import PERIOD_S, read_gathering, run_timed

SEGMENT = 8192
BAND_HZ = (10, 1000)
# Gain, lag, delay, and frequency and damping of two resonances and an antiresonance.
START = np.array([1, 2000, 2e-4, 220, 0.03, 650, 0.03, 180, 0.03])


def model(values: Any, frequency_hz: Any) -> Any:
    gain, lag_hz, delay_s = values[:3]
    s = 2j * np.pi * frequency_hz
    first, second, zero = (1 + 2j * damping * frequency_hz / hz - (frequency_hz / hz) ** 2
                           for hz, damping in values[3:].reshape(3, 2))
    return gain * np.exp(-s * delay_s) * zero / (
        s**2 * (1 + 1j * frequency_hz / lag_hz) * first * second)


def identify(path: str) -> None:
    table = read_gathering(path)
    frequency_hz, (to_position, to_output) = csd(
        table.ExcitationSignalInput, [table.CurrentPosition, table.CorrectorOutput],
        1 / PERIOD_S, nperseg=SEGMENT)
    band = (frequency_hz > BAND_HZ[0]) & (frequency_hz < BAND_HZ[1])
    response = (to_position / to_output)[band]

    def misfit(scales: Any) -> Any:
        ratio = np.log(model(START * scales, frequency_hz[band]) / response)
        return np.concatenate([ratio.real, ratio.imag])

    print(START * least_squares(misfit, np.ones(len(START))).x)


if __name__ == "__main__":
    run_timed(identify)
