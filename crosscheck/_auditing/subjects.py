"""What every audited subject has in common."""

import math
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from relproof._domains import Domain
from relproof.crosscheck._accuracy import Case
from relproof.crosscheck._quantity import Quantity

_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Outcome:
    """What a subject did with one point.

    `kind` is "value", or "refusal", "crash", "hang", "junk" or "short", or "skipped" if it was never put to it.
    """

    kind: str
    values: tuple[float, ...] = ()
    detail: str = ""

    @classmethod
    def of_line(cls, line: str) -> "Outcome":
        """Read one line of a program's output."""
        if line.strip().lower().startswith("refused"):
            return cls("refusal", detail=line.strip()[:200])
        words = [word.strip('"') for word in re.split(r"[,;\s]+", line.strip())]
        if not all(word == "NA" or _NUMBER.fullmatch(word) for word in words):
            return cls("junk", detail=f"printed {line.strip()[:80]!r}, which is not a number")
        return cls("value", tuple(math.nan if word == "NA" else float(word) for word in words))


SKIPPED = Outcome("skipped")


class Subject(ABC):
    """Something to audit. It runs outside this process, so nothing that it does can stop the audit."""

    name = ""
    """For reports."""

    @abstractmethod
    def arguments(self) -> list[str]:
        """The words of the command line that name it."""

    @abstractmethod
    def start(self, entry: Quantity, domain: Domain, timeout: float) -> list[str]:
        """Get ready, or raise InputError. Returns the optional parameters that it cannot be given."""

    @abstractmethod
    def run(self, cases: list[Case]) -> list[Outcome]:
        """One outcome for each point. The points have every parameter of the quantity."""

    @abstractmethod
    def stop(self) -> None: ...


def as_given(entry: Quantity, case: Case) -> dict[str, Any]:
    """A point as a subject receives it: defaults put in, and counts and whole order numbers as integers."""
    given: dict[str, Any] = {}
    for name, value in entry._domain.filled(case).items():
        whole = entry._domain.ranges[name].kind in ("count", "order") and value % 1 == 0
        given[name] = list(map(float, value)) if isinstance(value, tuple) else int(value) if whole else float(value)
    return given
