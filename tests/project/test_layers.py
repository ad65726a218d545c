"""Imports run one way."""

import ast

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "obesity_model"
LAYERS = [
    "__main__",
    "_cli",
    "_hosting",
    "_results",
    "_dashboard",
    "_api",
    "_exports",
    "_figures",
    "_validation",
    "_service",
    "_studies",
    "_estimation",
    "_model",
    "_datasets",
    "_scenario",
    "_messages _vocabulary _lazy _workload _resources",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}
ONLY_IN = {
    "dash": {"_dashboard", "_hosting"},
    "flask": {"_dashboard", "_hosting", "_api"},
    "flask_caching": {"_service"},
}
MODULES = [path for path in sorted(PACKAGE.rglob("*.py")) if path != PACKAGE / "__init__.py"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("layer", DEPTH)
def test_a_layer_imports_only_those_below_it(layer):
    paths = [
        path for path in MODULES if path.relative_to(PACKAGE).parts[0].removesuffix(".py") == layer
    ]
    assert paths
    for path in paths:
        for top, *rest in imports(path):
            assert layer in ONLY_IN.get(top, {layer}), (path, top)
            assert not (layer == "_model" and top == "pandas"), path
            if top == "obesity_model" and rest[0] != layer:
                assert DEPTH[rest[0]] > DEPTH[layer], (path, rest)


def test_every_part_of_the_package_has_a_layer():
    assert {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in MODULES} == set(
        DEPTH
    )
