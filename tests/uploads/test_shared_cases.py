"""The survey files kept beside the repository, against the results in their README."""

import io
import re

import pandas as pd
import pytest

from tests.uploads.samples import SHARED, read

FOLDER = SHARED / "cases/survey"
README = (FOLDER / "README.md").read_text(encoding="utf-8") if FOLDER.exists() else ""
RIGHT = dict(re.findall(r"^\| `(.+?)` \| .+? \| (.+?) \|", README, re.MULTILINE))
OPTIONS = {
    "departments-1-to-33.csv": {"areas": "numbered"},
    "ensin-headers.csv": {"year": 2015},
    "wealth-quartiles.csv": {"columns": {"ses": "cuartil_riqueza"}},
}


def saved_again(content):
    """In capitals and UTF-16, with semicolons and blank rows."""
    cells = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
    lines = cells.to_csv(sep=";", index=False).upper().splitlines()
    return "\r\n".join(["", *lines[:9], "", *lines[9:], ""]).encode("utf-16")


@pytest.mark.slow
@pytest.mark.parametrize("name", RIGHT)
def test_a_case_gives_its_right_result(name):
    content = (FOLDER / name).read_bytes()
    for form in [content, saved_again(content)] if name.endswith(".csv") else [content]:
        summary = read(form, **OPTIONS.get(name, {})).summary
        waves = summary[summary["zone"] == summary["zone"][0]].itertuples()
        found = [f"{100 * wave.overweight:.1f} / {100 * wave.obese:.1f}" for wave in waves]
        assert found == re.findall(r"\d+\.\d / \d+\.\d", RIGHT[name])
