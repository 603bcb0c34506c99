"""What the benchmarks share: the best of a few timings, and a line for each target."""

import time
from collections.abc import Callable


def best(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def side_by_side(*works: Callable[[], object], repeats: int) -> list[float]:
    """The best time of each, taken in turns so that all meet the same load."""
    rounds = [[best(work, 1) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def report(name: str, figure: str, target: str, met: bool) -> None:
    print(f"| {name} | {figure} | {target} | {'met' if met else 'MISSED'} |", flush=True)
