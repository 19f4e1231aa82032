"""replay_scipy.py GATHERING OUTPUT: recomputes the controller's signals with linear filters."""

import numpy as np
from scipy.signal import lfilter

from example import (PERIOD_S, corrector, read_gathering, run_timed, smoothed_derivative,
                     write_gathering)

GATHERING_FILTER_HZ = 100.0


def replay(path: str, output: str) -> None:
    table = read_gathering(path)
    error = (table.SetpointPosition - table.CurrentPosition).to_numpy()
    derivative = smoothed_derivative(GATHERING_FILTER_HZ)
    velocity = lfilter(*derivative, table.CurrentPosition)
    signals = {
        "FollowingError": error,
        "CorrectorOutput": lfilter(*corrector(), error) + table.SetpointAcceleration,
        "CurrentVelocity": velocity,
        "CurrentAcceleration": np.diff(velocity, prepend=0) / PERIOD_S,
    }
    for name, values in signals.items():
        print(name, np.linalg.norm(values - table[name]) / np.linalg.norm(table[name]))
    write_gathering(output, signals)


if __name__ == "__main__":
    run_timed(replay)
