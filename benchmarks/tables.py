"""Certified ranks against a plain mpmath loop, and how the time grows with the cells."""

import mpmath
from scipy import special
from timing import best, report

from relproof.crosscheck import table


def plain_loop() -> None:
    with mpmath.workdps(30):
        for n in range(1, 101):
            for j in range(1, n + 1):
                for p in map(mpmath.mpf, ("0.05", "0.5", "0.95")):
                    start = special.betaincinv(j, n - j + 1, float(p))

                    def miss(x: mpmath.mpf, a: int = j, b: int = n - j + 1, p: mpmath.mpf = p) -> mpmath.mpf:
                        return mpmath.betainc(a, b, 0, x, regularized=True) - p

                    # Two close points: the default second one is 0.25 away, often outside (0, 1).
                    mpmath.findroot(miss, (start, start * (1 + 1e-13)))


def ranks(levels: str, workers: int | None = None) -> int:
    return sum(1 for _ in table("rank.exact", n="1..100", j="1..100", p=levels, digits=30, workers=workers).rows())


if __name__ == "__main__":
    assert ranks("0.05,0.5,0.95") == 15_150
    peer, ours = best(plain_loop, 1), best(lambda: ranks("0.05,0.5,0.95"), 3)
    alone = best(lambda: ranks("0.05,0.5,0.95", 1), 2)
    figure = f"{peer / ours:.1f}× an mpmath loop ({peer / alone:.1f}× on one core)"
    report("15,150 certified ranks, 30 digits", figure, "≥ 10×", peer / ours >= 10)
    growth = best(lambda: ranks("0.05..0.92:0.03"), 1) / ours
    report("Ten times the cells", f"{growth:.1f}× the time", "about 10×", growth <= 11)
