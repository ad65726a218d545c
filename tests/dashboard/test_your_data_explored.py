"""The main page on surveys of every shape."""

import base64
import io
import json
import re

import openpyxl
import plotly.graph_objects as go
import pytest

from obesity_model._dashboard.explorer.views import VIEWS
from obesity_model._datasets.uploads import pack, unpack
from obesity_model._service.catalogue import offered
from tests.dashboard.asking import ask, complete, components, problems
from tests.dashboard.surveys import FILES, ODD_NAMES, packed, shares
from tests.uploads.samples import read

pytestmark = pytest.mark.slow

PARTS_OF_DETAIL = ("effect", "rates", "trends", "bubbles")
# The later wave is run on one department: the whole country takes too long.
AREAS = {"later_wave": "&area=05", "odd_names": "&area=<b>x</b>"}
WITHOUT_AREAS = ("adults", "children", "women", "elders")


def on(name, query="", *events):
    upload, fingerprint = packed(name)
    answer = ask(f"data={fingerprint}{AREAS.get(name, '')}&{query}", *events, upload=upload)
    assert problems(answer) == []
    return answer


def words(answer):
    return json.dumps(answer, ensure_ascii=False)


def tabs_in(answer):
    buttons = components(answer, "Button")
    return {button["data-about"] for button in buttons if button["data-event"] == "tab"} & {*VIEWS}


def drawn_charts(answer):
    charts = components(answer["results"], "Chart")
    for chart in charts:
        traces = chart["figure"]["data"]
        values = [value for trace in traces for value in trace.get("z") or trace.get("y") or []]
        assert any(value is not None for value in values), chart["name"]
        said = " ".join(chart[part] for part in ("title", "subtitle", "summary", "note"))
        assert not re.search(r"\bnan\b|\binf\b|\s–[\s.;]| in Total", said), said
    return charts


@pytest.mark.parametrize("name", FILES)
def test_what_can_be_computed_is_offered_and_drawn_without_and_with_a_policy(name):
    tabs = tabs_in(on(name))
    assert set(VIEWS) - tabs == ({"map"} if name in WITHOUT_AREAS else set())
    policy = offered(unpack(packed(name)[0]))[0]
    with_policy = on(name, "", ("add_policy", "", policy))["query"]
    assert "policy=" in with_policy
    finish = ask if name in ("later_wave", "odd_names") else complete
    for view in (*tabs, *PARTS_OF_DETAIL):
        drawn_charts(on(name, f"view={view}"))
        charts = drawn_charts(finish(f"{with_policy}&view={view}", upload=packed(name)[0]))
        assert charts or (
            view == "health" and "Health results need" in words(on(name, "view=health"))
        )
        if name == "regions":
            assert all(go.Figure(chart["figure"]).data for chart in charts)


@pytest.mark.parametrize("name", ["adults", "children", "women"])
def test_every_policy_on_offer_reaches_someone(name):
    for policy in offered(unpack(packed(name)[0])):
        answer = on(name, "", ("add_policy", "", policy))
        assert re.search("policy=|lever=", answer["query"])
        assert "reaches nobody" not in words(answer)


@pytest.mark.parametrize("name", ["adults", "children", "odd_names"])
def test_every_download_is_made(name):
    starts = {"brief": b"%PDF", "workbook": b"PK", "xmile": b"<?xml", "scenario": b"{"}
    adding = ("add_policy", "", offered(unpack(packed(name)[0]))[0])
    for kind, start in starts.items():
        download = on(name, "end_year=2032", adding, ("download", kind))["effects"]["download"]
        assert base64.b64decode(download["base64"]).startswith(start)


def test_flows_of_one_age_group_are_drawn_as_points():
    dataset = read(shares(ages=[10], width=5)).dataset
    answer = ask(f"data={dataset.fingerprint}&view=rates", upload=pack(dataset))
    traces = components(answer["results"], "Chart")[0]["figure"]["data"]
    assert [trace["mode"] for trace in traces if "hovertext" in trace] == ["markers"] * 4


def test_names_stay_text_in_charts_and_downloads():
    def downloaded(query, *event):
        return base64.b64decode(on("odd_names", query, event)["effects"]["download"]["base64"])

    for view in ("overview", "map", "bubbles"):
        for chart in components(on("odd_names", f"view={view}")["results"], "Chart"):
            # Area codes ride along in `customdata`, which is never drawn.
            traces = [trace | {"customdata": None} for trace in chart["figure"]["data"]]
            drawn = words([traces, chart["figure"]["layout"]])
            assert "<img" not in drawn
            assert ODD_NAMES[0] not in drawn
    assert b"\n'=1+1," in downloaded("view=map", "csv", "map")
    content = downloaded("area==1%2B1&end_year=2025", "download", "workbook")
    workbook = openpyxl.load_workbook(io.BytesIO(content))
    cells = [cell for sheet in workbook for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


@pytest.mark.parametrize(
    ("name", "query", "said", "unsaid"),
    [
        ("adults", "", "the surveyed population", "Colombia's urban"),
        ("adults", "view=ages", "Obesity by age in the surveyed", "socioeconomic level in"),
        ("adults", "view=rates", "Bands are 90% intervals.", "two groups compared"),
        ("women", "", "women aged 20–49", "people aged"),
        ("women", "view=ages", "among women aged 15–49", "among people"),
        ("children", "", "z-score", "20–59"),
        ("children", "sex=female", "of girls in the surveyed", "of women in"),
        ("children", "view=rates", "people enter at age 5", "0.00% a year."),
        ("cities", "area=Lima", "mostly from the other areas", "poorest two fifths"),
        ("cities", "view=map", "By area", '"Map"'),
        ("regions", "view=bubbles", "Areas of", "Departments"),
        ("later_wave", "", "for 2023", "last survey is"),
        ("later_wave", "area=08", "2023 survey does not cover this area", "last survey is"),
    ],
)
def test_the_wording_fits_the_data(name, query, said, unsaid):
    text = words(on(name, query))
    assert said in text
    assert unsaid not in text
