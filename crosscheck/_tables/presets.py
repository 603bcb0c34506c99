"""The tables that engineers look up, by name. Any part of one can be overridden."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    quantity: str
    grid: str
    columns: str | None
    decimals: int | None = None
    digits: int | None = None

    @property
    def axes(self) -> dict[str, str]:
        return dict(part.split("=") for part in self.grid.split())


_LEVELS = "0.5,0.6,0.7,0.75,0.8,0.85,0.9,0.95,0.975,0.99"
_GROUPS = "size=8 groups=2..10 j=1..10"
_RATIOS = "slope=1.5 n1=5,10,20 n2=5,10,20 ratio=1.1,1.2,1.3,1.5,1.75,2,2.5,3"
_FACTORS = "confidence=0.95 n=2..30,40,50,100,200,1000 content=0.9,0.95,0.99"
_PIVOTS = "n=5..20,25,30,40,50,100 p=0.025,0.05,0.1,0.5,0.9,0.95,0.975"
_CHI2 = "df=1..30,40..100:10 p=0.005,0.01,0.025,0.05,0.1,0.25,0.5,0.75,0.9,0.95,0.975,0.99,0.995"

PRESETS = {
    "median-ranks": Preset("rank.exact", "p=0.5 j=1..20 n=1..20", "n", 5),
    "5-percent-ranks": Preset("rank.exact", "p=0.05 j=1..20 n=1..20", "n", 5),
    "95-percent-ranks": Preset("rank.exact", "p=0.95 j=1..20 n=1..20", "n", 5),
    "sudden-death-ranks": Preset("sudden_death.median_rank", _GROUPS, "j", 5),
    "sudden-death-band": Preset("sudden_death.rank", f"{_GROUPS} p=0.05,0.95", "p", 5),
    "sudden-death-exact-band": Preset("sudden_death.exact_rank", f"{_GROUPS} p=0.05,0.5,0.95", "p", 5),
    "band-width": Preset("band.width", f"confidence={_LEVELS}", None, 5),
    "band-confidence": Preset("band.confidence", "width=0..0.95:0.05,0.99", None, 5),
    "superposition": Preset("superposition.combine", f"c1={_LEVELS} c2={_LEVELS}", "c2", 5),
    "mean-life-ratio": Preset("life_ratio.mean", _RATIOS, "ratio", 5),
    "b10-life-ratio": Preset("life_ratio.b10", _RATIOS, "ratio", 5),
    "known-slope-life-ratio": Preset("life_ratio.known_slope", _RATIOS, "ratio", 5),
    "chi-square": Preset("chi2.quantile", _CHI2, "p", digits=5),
    "mttf-lower-factors": Preset("mttf.lower", f"time=1 failures=0..30 confidence={_LEVELS}", "confidence", digits=5),
    "mttf-upper-factors": Preset("mttf.upper", f"time=1 failures=1..30 confidence={_LEVELS}", "confidence", digits=5),
    "one-sided-tolerance-factors": Preset("tolerance.one_sided", _FACTORS, "content", 4),
    "two-sided-tolerance-factors": Preset("tolerance.two_sided", _FACTORS, "content", 4),
    "weibull-shape-pivots": Preset("pivot.weibull_shape", _PIVOTS, "p", 4),
    "weibull-scale-pivots": Preset("pivot.weibull_scale", _PIVOTS, "p", 4),
}
