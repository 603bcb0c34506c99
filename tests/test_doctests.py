import doctest
import importlib
import pkgutil

import pytest

import relproof

MODULES = [info.name for info in pkgutil.walk_packages(relproof.__path__, "relproof.")]


def test_all_layers_are_found():
    assert {"relproof.symbolic.ranks", "relproof.numeric.ranks", "relproof.cli"} <= set(MODULES)


@pytest.mark.parametrize("layer", ["_", "numeric", "symbolic", "crosscheck", "cli"])
def test_docstring_examples(layer):
    for name in MODULES:
        if name.startswith(f"relproof.{layer}"):
            assert doctest.testmod(importlib.import_module(name)).failed == 0, name
