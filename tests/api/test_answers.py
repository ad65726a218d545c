import io
import json

import pandas as pd
import pytest

from obesity_model import run
from obesity_model._cli.main import main
from obesity_model._exports import pieces
from obesity_model._service import memory
from obesity_model._vocabulary import TABLES

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}
SCENARIO = {"version": 1, "area": "Antioquia", "end_year": 2030, "levers": [LEVER]}
EVERYONE = {"zone": "all", "ages": [20, 110], "policies": [{"kind": "drink_tax", "start": 2027}]}


@pytest.fixture
def printed(tmp_path, capsys):
    def by_command(scenario, *flags):
        path = tmp_path / "scenario.json"
        path.write_text(json.dumps(scenario))
        assert main(["run", str(path), *flags]) == 0
        return capsys.readouterr().out

    return by_command


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "form"), [*((table, "csv") for table in TABLES), ("health", "json")]
)
def test_it_gives_what_the_command_prints(client, printed, table, form):
    scenario = SCENARIO | EVERYONE
    answer = client.post(f"/api/v1/run?table={table}&format={form}", json=scenario)
    assert answer.mimetype == {"csv": "text/csv", "json": "application/json"}[form]
    same = answer.text == printed(scenario, "--table", table, "--format", form)
    assert same


@pytest.mark.slow
def test_the_defaults_are_the_commands(client, printed):
    scenario = {**SCENARIO, "method": "published"}
    same = client.post("/api/v1/run", data=json.dumps(scenario)).text == printed(scenario)
    assert same


@pytest.mark.slow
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
        pieces, "table", lambda part, name: computed.append(part.area) or table(part, name)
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


def test_the_health_table_brings_its_terms_of_use(client):
    assert "non-commercial" in client.post("/api/v1/notices?table=health", json=SCENARIO).text
    assert "non-commercial" not in client.post("/api/v1/notices", json=SCENARIO).text


def test_notices_come_in_the_language_asked_for(client):
    scenario = {**SCENARIO, "levers": [{**LEVER, "start": 2035}]}
    assert "Cambio de tasa 1" in client.post("/api/v1/notices?lang=es", json=scenario).text


@pytest.mark.slow
def test_tables_leave_the_pages_arrays_in_memory(client):
    def kept():
        stores = (store for store in vars(memory).values() if isinstance(store, memory.Store))
        return [set(store._arrays) for store in stores]

    run(SCENARIO).ratio.head()
    before = kept()
    assert any(before)
    for area, query in (("all", "table=ratio&intervals=false"), ("19", "table=health")):
        scenario = {**SCENARIO, "area": area, "end_year": 2028}
        assert client.post(f"/api/v1/run?{query}", json=scenario).text.count("\n") > 100
    assert kept() == before


def test_areas_form_the_tree(client):
    areas = {area["area"]: area for area in client.get("/api/v1/areas").json}
    assert areas["CO"] == {"area": "CO", "name": "Colombia", "level": "country", "parent": None}
    assert (areas["05"]["name"], areas["05"]["level"]) == ("Antioquia", "department")
    assert areas[areas["05"]["parent"]]["level"] == "region"


@pytest.mark.parametrize("file_format", ["csv", "json"])
def test_a_short_table_is_sent_whole(client, file_format):
    """A streamed answer cannot be repeated by another replica once it has begun."""
    address = f"/api/v1/run?table=ratio&intervals=false&format={file_format}"
    answer = client.post(address, json={"version": 1, "area": "05"})
    assert int(answer.headers["Content-Length"]) == len(answer.data) > 0
