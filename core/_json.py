"""Strict JSON: no NaN and no Infinity."""

import json
import math
from typing import Any


def finite(value: Any) -> Any:
    """A copy of nested data in which each NaN or infinity is None."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def dumps(value: Any) -> str:
    return json.dumps(finite(value), indent=1, allow_nan=False)
