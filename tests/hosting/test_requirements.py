import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT


def pins(name):
    lines = (ROOT / name).read_text().splitlines()
    return {Requirement(line) for line in lines if not line.startswith("#")}


def test_the_pinned_files_satisfy_the_project_and_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needs = {
        "requirements.txt": project["dependencies"],
        "requirements-test.txt": project["dependencies"] + project["optional-dependencies"]["test"],
    }
    versions = {
        name: {pin.name: str(pin.specifier).removeprefix("==") for pin in pins(name)}
        for name in needs
    }
    for name, wanted in needs.items():
        for need in map(Requirement, wanted):
            assert need.specifier.contains(versions[name][canonicalize_name(need.name)])
    assert versions["requirements.txt"].items() <= versions["requirements-test.txt"].items()
