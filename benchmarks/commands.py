"""Whole commands, start-up included. `--full` adds `verify --full`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import best, report


def seconds(*arguments: str) -> float:
    command = [sys.executable, "-m", "relproof.cli", *arguments]
    return best(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), 1)


def million_rows() -> float:
    lives, ends = (np.random.default_rng(seed).weibull(2, 10**6) * scale + 1 for seed, scale in ((0, 1000), (1, 2000)))
    rows = (f"{min(life, end):.3f},{'F' if life < end else 'S'}\n" for life, end in zip(lives, ends, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "lives.csv").write_text("time,status\n" + "".join(rows))
        return seconds("fit", str(path), "--dist", "weibull")


if __name__ == "__main__":
    taken = million_rows()
    report("`fit` on a million rows, with intervals", f"{taken:.1f} s", "seconds", taken < 15)
    taken = seconds("verify")
    report("`verify`", f"{taken:.0f} s", "about a minute", taken < 80)
    if "--full" in sys.argv:
        print(f"`verify --full`: {seconds('verify', '--full') / 60:.1f} min")
