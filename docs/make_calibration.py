"""Calibrate each heuristic over sample size, and write docs/calibration.md with its picture.

python3 run.py python docs/make_calibration.py
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from relproof.crosscheck import Calibration, calibrate

DOCS = Path(__file__).parent
SIZES = (3, 5, 7, 10, 15, 20, 30, 50, 100)
Curves = dict[str, Calibration]


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    setting: str
    trust: str
    curves: Callable[[int], Curves]
    across: str = "sample size n"
    sizes: tuple[int, ...] = SIZES


def with_variants(result: Calibration) -> Curves:
    return (result.variants or {"as published": result}) | {"better method": next(iter(result.better.values()))}


def band(n: int) -> Curves:
    result = calibrate("band.content", lower=200, upper=800, shape=1.75, scale=500, n=n, confidence=0.9)
    return result.variants | {"fiducial limit": next(iter(result.better.values()))}


def life_ratio(name: str, n: int) -> Curves:
    return with_variants(calibrate(f"life_ratio.{name}", slope=1.5, n1=n, n2=n, confidence=0.9))


def sudden_death(groups: int) -> Curves:
    places = {"first failure": 1, "middle failure": (groups + 1) // 2, "last failure": groups}
    found = {
        name: calibrate("sudden_death.band", j=j, groups=groups, size=8, confidence=0.9) for name, j in places.items()
    }
    return found | {"better method": found["last failure"].better["sudden_death.exact_rank"]}


def approximation(n: int) -> Curves:
    run = partial(calibrate, "survival.normal_approximate", mean=0, sd=1, n=n, p=0.1)
    return {
        f"true survival {share}": run(limit=limit)
        for share, limit in (("50%", 0), ("90%", -1.2816), ("99.9%", -3.0902))
    }


def superposition(tests: int) -> Curves:
    odds = 9 ** (1 / tests)
    result = calibrate("superposition.total", confidences=[odds / (1 + odds)] * tests)
    return {"as published": result, "Stouffer's exact figure": next(iter(result.better.values()))}


STUDIES = [
    Study(
        "band",
        "The band procedure",
        "`band.content` for the bulletin's example population and limits. The fiducial limit beside it is "
        "cautious too.",
        "Trust it as a cautious limit for this population, but know that the fitting method moves it, and "
        "that at n = 3 it assures almost nothing.",
        band,
    ),
    Study(
        "mean",
        "The mean-life ratio",
        "`life_ratio.mean`, slope 1.5, two samples of n; better: the pivotal limit.",
        "Trust it as a rough guide only: from five units a sample it overstates the confidence by 1 to 5 points.",
        partial(life_ratio, "mean"),
    ),
    Study(
        "b10",
        "The B10 ratio, reconstructed",
        "`life_ratio.b10`, likewise.",
        "Trust it only near 10 to 15 units a sample: it overstates below that, and wastes evidence above.",
        partial(life_ratio, "b10"),
    ),
    Study(
        "b10-printed",
        "The B10 ratio, as printed",
        "`life_ratio.b10_as_printed`, likewise.",
        "Never trust it: what it calls 90% is 68% to 78%.",
        partial(life_ratio, "b10_as_printed"),
    ),
    Study(
        "sudden-death",
        "The sudden-death band",
        "`sudden_death.band`, groups of 8; better: the exact band.",
        "Trust it as a safe band: it is exact at the first failure, and ever wider than it need be after that.",
        sudden_death,
        "number of groups",
        SIZES[:7],
    ),
    Study(
        "z",
        "z with an estimated standard deviation",
        "`mean.z_lower`; better: Student's t.",
        "Trust it from about n = 30, where it is half a point short; below that use t.",
        lambda n: with_variants(calibrate("mean.z_lower", n=n, confidence=0.9)),
    ),
    Study(
        "approximation",
        "The approximation (12) and (13)",
        "`survival.normal_approximate`; the exact limit is `survival.normal`.",
        "Trust it at any sample size: no difference from the exact limit shows.",
        approximation,
    ),
    Study(
        "owen",
        "Owen's test",
        "`tolerance.owen_test`, content 0.95; better: the one-sided factor at 0.975.",
        "Trust its stated level only if the process is centred; with one limit binding it accepts about "
        "twice as often as it claims.",
        lambda n: with_variants(calibrate("tolerance.owen_test", n=n, content=0.95, confidence=0.9)),
    ),
    Study(
        "howe",
        "Howe's factor",
        "`tolerance.howe`, content 0.95; better: the exact factor.",
        "Trust it to within half a point at any sample size.",
        lambda n: with_variants(calibrate("tolerance.howe", n=n, content=0.95, confidence=0.9)),
    ),
    Study(
        "mttf",
        "The MTTF limit of a timed test",
        "`mttf.lower`.",
        "Trust it always: it never falls short, and is most cautious when few failures are expected.",
        lambda r: {"as published": calibrate("mttf.lower", time=1, failures=r, confidence=0.9)},
        "failures expected",
    ),
    Study(
        "superposition",
        "Superposition",
        "`superposition.total` of equal confidences, where no difference is real. Stouffer's method claims "
        "only what it delivers.",
        "Trust it as a posterior probability from even odds, never as a significance level: as that it "
        "overstates more with every test.",
        superposition,
        "number of tests",
        (1, 2, 3, 5, 10, 20),
    ),
]
HEAD = """# Does 90% mean 90%?

Made by `python3 run.py python docs/make_calibration.py`. Every procedure here claims 90%. The curves show how often
it is right, from [`relproof calibrate`](validating.md#calibrating). Bars are two standard errors of 40,000 samples;
curves without bars are exact.
"""


def section(study: Study) -> str:
    results = [study.curves(size) for size in study.sizes]
    figure = Figure(figsize=(7, 3.2), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel=study.across, ylabel="actual confidence")
    axes.axhline(0.9, color="black", linewidth=1, label="claimed")
    spans = []
    for name in results[0]:
        actual, errors = zip(*((r[name].actual, 2 * r[name].standard_error) for r in results), strict=True)
        style = {"color": "#1b7340", "linestyle": "--"} if name == "better method" else {}
        axes.errorbar(study.sizes, actual, errors, marker="o", markersize=3, label=name, **style)
        spans.append(f"{name} {min(actual):.3f} to {max(actual):.3f}")
    axes.set_xticks(study.sizes, map(str, study.sizes))
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", fontsize=8)
    figure.savefig(DOCS / "pictures" / f"calibration-{study.name}.png", dpi=100)
    picture = f"![Actual confidence: {'; '.join(spans)}](pictures/calibration-{study.name}.png)"
    return f"\n## {study.title}\n\n**{study.trust}**\n\n{study.setting}\n\n{picture}\n"


if __name__ == "__main__":
    (DOCS / "pictures").mkdir(exist_ok=True)
    (DOCS / "calibration.md").write_text(HEAD + "".join(map(section, STUDIES)), encoding="utf-8")
