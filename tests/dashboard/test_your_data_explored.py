"""The main page on surveys of every shape."""

import base64
import io
import json
import re

import openpyxl
import plotly.graph_objects as go
import pytest

from obesity_model._dashboard.explorer.view import TABS
from obesity_model._datasets.uploads import pack
from tests.dashboard.asking import ask, complete, components, problems
from tests.dashboard.surveys import FILES, ODD_NAMES, packed, shares
from tests.uploads.samples import read

PRESETS = {"drink_tax", "warning_labels", "school_programme", "community_activity"}
EXPERIMENTS = {"experiment_overweight", "experiment_obesity", "experiment_both"}
# The later wave is run on one department: the whole country takes too long.
AREAS = {"later_wave": "&area=05", "odd_names": "&area=<b>x</b>"}
LACKING = {
    "later_wave": set(),
    "adults": {"bubbles", "map", "drink_tax", "school_programme"},
    "cities": {"bubbles", "school_programme"},
    "regions": {"school_programme"},
    "children": {"bubbles", "map", *PRESETS - {"school_programme"}, *EXPERIMENTS},
    "women": {"bubbles", "map"},
    "odd_names": {"school_programme"},
    "elders": {"bubbles", "map", *PRESETS, *EXPERIMENTS},
}


def on(name, query="", *events):
    upload, fingerprint = packed(name)
    answer = ask(f"data={fingerprint}{AREAS.get(name, '')}&{query}", *events, upload=upload)
    assert problems(answer) == []
    return answer


def words(answer):
    return json.dumps(answer, ensure_ascii=False)


def offered(answer):
    fields = components(answer["controls"], "Field")
    menus = [own["settings"]["data"] for own in fields if own["event"] == "add_preset"]
    assert all(menus)
    buttons = components(answer["controls"], "Button")
    tabs = [own["data-about"] for own in buttons if own["data-event"] == "tab"]
    return tabs, [own["value"] for menu in menus for own in menu]


def assert_drawn(answer):
    charts = components(answer["results"], "Chart")
    assert charts
    for chart in charts:
        go.Figure(chart["figure"])
        values = [own.get("z") or own.get("y") or [] for own in chart["figure"]["data"]]
        assert any(value is not None for own in values for value in own), chart["name"]
        said = " ".join(chart[part] for part in ("title", "subtitle", "summary", "note"))
        assert not re.search(r"\bnan\b|\binf\b|\s–[\s.;]| in Total", said), said


@pytest.mark.parametrize("name", FILES)
def test_only_what_can_be_computed_is_offered(name):
    tabs, presets = offered(on(name))
    assert {*TABS, *PRESETS, *EXPERIMENTS} - {*tabs, *presets} == LACKING[name]


@pytest.mark.parametrize("name", FILES)
def test_every_tab_is_drawn_without_and_with_a_policy(name):
    opening = on(name)
    with_policy = on(name, "", ("try_policy",))["query"]
    assert "lever=" in with_policy
    for tab in offered(opening)[0]:
        assert_drawn(on(name, f"view={tab}"))
        if name == "later_wave":
            assert_drawn(ask(f"{with_policy}&view={tab}", upload=packed(name)[0]))
        else:
            assert_drawn(complete(f"{with_policy}&view={tab}", upload=packed(name)[0]))


@pytest.mark.parametrize("name", ["adults", "children", "women"])
def test_every_policy_on_offer_reaches_someone(name):
    for preset in offered(on(name))[1]:
        answer = on(name, "", ("add_preset", "", preset))
        assert f"preset:{preset}" in answer["query"]
        assert "reaches nobody" not in words(answer)


@pytest.mark.parametrize("name", ["adults", "children", "odd_names"])
def test_every_download_is_made(name):
    starts = {"brief": b"%PDF", "workbook": b"PK", "xmile": b"<?xml", "scenario": b"{"}
    for kind, start in starts.items():
        download = on(name, "", ("try_policy",), ("download", kind))["effects"]["download"]
        assert base64.b64decode(download["base64"]).startswith(start)


def test_flows_of_one_age_group_are_drawn_as_points():
    dataset = read(shares(ages=[10], width=5)).dataset
    answer = ask(f"data={dataset.fingerprint}&view=rates", upload=pack(dataset))
    traces = components(answer["results"], "Chart")[0]["figure"]["data"]
    assert [own["mode"] for own in traces if "hovertext" in own] == ["markers"] * 4


def test_names_stay_text_in_charts_and_downloads():
    def downloaded(query, *event):
        return base64.b64decode(on("odd_names", query, event)["effects"]["download"]["base64"])

    for tab in ("map", "bubbles"):
        for chart in components(on("odd_names", f"view={tab}")["results"], "Chart"):
            # Area codes ride along in `customdata`, which is never drawn.
            traces = [own | {"customdata": None} for own in chart["figure"]["data"]]
            drawn = words([traces, chart["figure"]["layout"]])
            assert "<img" not in drawn
            assert ODD_NAMES[0] not in drawn
    assert b"\n'=1+1," in downloaded("view=map", "csv", "map")
    workbook = openpyxl.load_workbook(io.BytesIO(downloaded("area==1%2B1", "download", "workbook")))
    cells = [cell for sheet in workbook for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


@pytest.mark.parametrize(
    ("name", "query", "said", "unsaid"),
    [
        ("adults", "", "In the surveyed population", "Colombia's urban"),
        ("adults", "view=ages", "BMI categories by age in", "and socioeconomic group"),
        ("adults", "view=rates", "baseline's 90% intervals.", "two groups compared"),
        ("women", "", "women aged 20–49", "people aged"),
        ("women", "view=ages", "· Women", "Both sexes"),
        ("children", "", "z-score", "20–59"),
        ("children", "sex=female", "girls aged 5–14", "Women"),
        ("children", "view=rates", "people enter at age 5", "0.00% a year."),
        ("cities", "area=Lima", "borrowed from the other areas", "poorest two fifths"),
        ("cities", "view=map", "By area", '"Map"'),
        ("regions", "view=bubbles", "Areas of", "Departments"),
        ("later_wave", "", "ENSIN 2005 and 2010 (Meisel et al. 2020) and, for 2023", "2015 survey"),
        ("later_wave", "area=08", "2023 survey does not cover this area", "2015 survey"),
    ],
)
def test_the_wording_fits_the_data(name, query, said, unsaid):
    text = words(on(name, query))
    assert said in text
    assert unsaid not in text
