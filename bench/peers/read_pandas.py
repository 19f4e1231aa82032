"""read_pandas.py GATHERING: reads it, and no more."""

from example import read_gathering, run_timed


def read(path: str) -> None:
    print(read_gathering(path).shape)


if __name__ == "__main__":
    run_timed(read)
