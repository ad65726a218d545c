import io
import json

import pandas as pd
import pytest

from obesity_model import run
from obesity_model._cli.main import main
from obesity_model._exports import pieces
from obesity_model._vocabulary import TABLES

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}
SCENARIO = {"version": 1, "area": "Antioquia", "end_year": 2030, "levers": [LEVER]}


@pytest.fixture
def printed(tmp_path, capsys):
    def by_command(scenario, *flags):
        path = tmp_path / "scenario.json"
        path.write_text(json.dumps(scenario))
        assert main(["run", str(path), *flags]) == 0
        return capsys.readouterr().out

    return by_command


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(("form", "media"), [("csv", "text/csv"), ("json", "application/json")])
def test_it_gives_what_the_command_prints(client, printed, table, form, media):
    answer = client.post(f"/api/v1/run?table={table}&format={form}", json=SCENARIO)
    assert answer.mimetype == media
    same = answer.text == printed(SCENARIO, "--table", table, "--format", form)
    assert same


def test_the_defaults_are_the_commands(client, printed):
    scenario = {**SCENARIO, "method": "published"}
    same = client.post("/api/v1/run", data=json.dumps(scenario)).text == printed(scenario)
    assert same


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_every_area_at_once(client, method):
    scenario = {**SCENARIO, "area": "all", "method": method}
    expected = run(scenario, intervals=False).ratio
    path = "/api/v1/run?table=ratio&intervals=false"
    as_csv = pd.read_csv(io.StringIO(client.post(path, json=scenario).text), dtype={"area": str})
    as_json = pd.DataFrame(client.post(path + "&format=json", json=scenario).json)
    for table in (as_csv, as_json):
        typed = table.astype(expected.dtypes)
        pd.testing.assert_frame_equal(typed, expected, rtol=1e-9)


def test_every_area_is_computed_only_as_it_is_read(client, monkeypatch):
    computed, table = [], pieces.table
    monkeypatch.setattr(
        pieces, "table", lambda own, name: computed.append(own.area) or table(own, name)
    )
    scenario = {"version": 1, "area": "all", "method": "published"}
    with client.post("/api/v1/run", json=scenario) as unread:
        assert (unread.status_code, computed) == (200, ["CO"])
    assert client.post("/api/v1/run", json={**scenario, "area": "05"}).status_code == 200


def test_areas_without_rows_leave_the_table_whole():
    assert "".join(pieces._joined_json(iter(["[]\n", "[]\n"]))) == "[]\n"
    assert "".join(pieces._joined_json(iter(["[]\n", "[1]\n", "[]\n", "[2]\n"]))) == "[1,2]\n"


def test_the_cache_tells_requests_apart(client):
    def first_row(query):
        return client.post(f"/api/v1/run?table=ratio&format=json{query}", json=SCENARIO).json[0]

    assert first_row("&intervals=false")["ratio_low"] is None
    assert first_row("")["ratio_low"] < first_row("")["ratio"]


def test_notices_are_those_of_the_python_interface(client):
    scenario = {**SCENARIO, "levers": [{**LEVER, "start": 2035}]}
    english = client.post("/api/v1/notices", json=scenario).json
    assert english == run(scenario).notices
    assert "2036" in english[-1]
    assert "palanca" in client.post("/api/v1/notices?lang=es", json=scenario).json[-1].lower()


def test_areas_form_the_tree(client):
    areas = {own["area"]: own for own in client.get("/api/v1/areas").json}
    assert areas["CO"] == {"area": "CO", "name": "Colombia", "level": "country", "parent": None}
    assert (areas["05"]["name"], areas["05"]["level"]) == ("Antioquia", "department")
    assert areas[areas["05"]["parent"]]["level"] == "region"
