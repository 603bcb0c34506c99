"""A quantity: the two layers' halves of one formula, tied to an id."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from relproof._domains import Domain, Values
from relproof.numeric._arrays import Array, Fast
from relproof.symbolic._formula import Formula
from relproof.symbolic._proof import Claim, Proof

_TOPICS = (
    "ranks",
    "bands",
    "superposition",
    "life_ratio",
    "sudden_death",
    "limits",
    "tolerance",
    "estimators",
    "fiducial",
)


def claims() -> dict[str, Claim]:
    """Every claim of the symbolic layer, by id."""
    modules = [import_module(f"relproof.symbolic.{topic}") for topic in _TOPICS]
    return {item.id: item for module in modules for item in vars(module).values() if isinstance(item, Claim)}


@dataclass(frozen=True, eq=False, repr=False)
class Quantity:
    """An entry of the catalogue. It prints as its formula, and typesets in a notebook."""

    id: str
    summary: str
    standing: str
    """"theorem", "definition", "approximation" or "heuristic"."""
    source: str
    _formula: Formula
    _fast: Fast
    _trend: str = ""
    """The parameters in which it never falls ("+p") or never rises ("-n")."""
    _options: Mapping[str, Any] = field(default_factory=dict)
    _one_each: bool = False
    """Whether it gives a list, with a value for each failure."""

    @property
    def _domain(self) -> Domain:
        return self._fast.domain

    @property
    def _outputs(self) -> tuple[str, ...]:
        return tuple(self._formula.outputs)

    @property
    def parameters(self) -> dict[str, str]:
        """The range of each parameter, in words."""
        defaults = self._domain.defaults
        return {
            name: f"{span}{f'; default {defaults[name].text}' if name in defaults else ''}"
            for name, span in self._domain.ranges.items()
        }

    @property
    def conditions(self) -> list[str]:
        """What the parameters must meet together."""
        return [relation.text for relation in self._domain.relations]

    @property
    def formula(self) -> str:
        return self._formula.text()

    @property
    def latex(self) -> str:
        return self._formula.latex()

    def expression(self, output: str | None = None) -> Any:
        """The SymPy definition, in real symbols named as the parameters."""
        return self._formula.closed(output or self._outputs[0])

    def proofs(self) -> list[Proof]:
        """Carry out the proofs that this quantity rests on."""
        return [claim.prove() for claim in claims().values() if self.id in claim.about]

    def fast(self, **values: Any) -> Any:
        """The numeric layer's result. Arrays broadcast."""
        self._domain.require_names(values)
        return self._fast(**values, **self._options)

    def precise(self, digits: int, /, **values: object) -> Any:
        """The symbolic layer's result as an mpmath number, good to `digits` digits."""
        return self._shaped(list(self._formula.precise(self._domain.read(values), digits)))

    def _doubles(self, values: Values) -> Array:
        """The numeric layer's outputs at one point, as a flat array."""
        return np.atleast_1d(np.asarray(self.fast(**values), dtype=float))

    def _shaped(self, results: list[Any]) -> Any:
        """Outputs as users get them: one value, a list, or a dict by name."""
        if self._one_each:
            return results
        return results[0] if len(self._outputs) == 1 else dict(zip(self._outputs, results, strict=True))

    def __repr__(self) -> str:
        return f"{self.id}({', '.join(self._domain.ranges)}): {self.summary}\n{self.formula}"

    def _repr_latex_(self) -> str:
        return self._formula._repr_latex_()
