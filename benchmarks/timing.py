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


def report(name: str, figure: str, target: str, met: bool) -> None:
    print(f"| {name} | {figure} | {target} | {'met' if met else 'MISSED'} |", flush=True)
