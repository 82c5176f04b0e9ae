"""What the peers that are libraries of algorithms have in common."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy

Values = Callable[[], Sequence[float]]


def read_edges(path: str) -> Any:
    """Returns a row of source, target and weight for each edge."""
    return numpy.fromfile(path, dtype="<u4").reshape(-1, 3)


class Library:
    """Each algorithm is a method that computes, and returns a function to fetch its value for each node."""

    def run(self, algorithm: str, arguments: list[float], output: str) -> float:
        """Returns the seconds spent computing, and writes the values to a file."""
        start = time.perf_counter()
        fetch: Values = getattr(self, algorithm)(*arguments)
        seconds = time.perf_counter() - start
        numpy.asarray(fetch(), dtype="<f8").tofile(output)
        return seconds
