"""Names say one thing, and code reaches only what its job needs."""

import ast
import subprocess
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "obesity_model"
PRESENTATION = ("_dashboard", "_api", "_cli", "_figures", "_exports")
BEHIND_THE_SERVICE = ("_model", "_estimation", "_datasets", "_studies")
# The package's `__init__` offers the public `Scenario`, so an empty one stands in for it.
LOAD_THE_MODEL = """
import importlib, pkgutil, sys, types
package = sys.modules["obesity_model"] = types.ModuleType("obesity_model")
package.__path__ = ["obesity_model"]
before = set(sys.modules)
import obesity_model._model as model
for module in pkgutil.walk_packages(model.__path__, model.__name__ + "."):
    importlib.import_module(module.name)
loaded = {name.partition(".")[0] for name in set(sys.modules) - before}
print(*sorted(name for name in loaded - sys.stdlib_module_names if name[0] != "_"))
"""


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def found(kinds, *folders):
    """Each node of these kinds, with its file and line."""
    for path in sorted(path for folder in folders for path in Path(folder).rglob("*.py")):
        for node in nodes(path):
            if isinstance(node, kinds):
                yield node, f"{path.relative_to(ROOT)}:{node.lineno}"


@pytest.mark.slow
def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for node, place in found(ast.ClassDef, PACKAGE):
        places[node.name].append(place)
    assert {name: both for name, both in places.items() if len(both) > 1} == {}


@pytest.mark.slow
def test_no_name_says_own_in_place_of_a_noun():
    kinds = (ast.Name, ast.arg, ast.Attribute)
    vague = {
        place
        for node, place in found(kinds, PACKAGE, ROOT / "tests", ROOT / "benchmarks")
        for field in ("id", "arg", "attr")
        if "own" in getattr(node, field, "").lower().split("_")
    }
    assert sorted(vague) == []


@pytest.mark.slow
def test_the_model_loads_numpy_alone():
    command = [sys.executable, "-c", LOAD_THE_MODEL]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert loaded.stdout.split() == ["numpy", "obesity_model"]


@pytest.mark.parametrize("layer", PRESENTATION)
def test_presentation_reaches_the_model_and_data_only_through_the_service(layer):
    forbidden = tuple(f"obesity_model.{name}" for name in BEHIND_THE_SERVICE)
    direct = {
        place
        for node, place in found((ast.Import, ast.ImportFrom), PACKAGE / layer)
        for alias in node.names
        if f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".").startswith(forbidden)
    }
    assert sorted(direct) == []
