import json

import pytest

from obesity_model._scenario.schema import MOST_BYTES, MOST_LEVERS

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}


def scenario(**fields):
    return json.dumps({"version": 1, **fields})


def lever(**fields):
    return scenario(levers=[LEVER | fields])


BAD_BODIES = [
    ("", "scenario"),
    ("[]", "scenario"),
    ("[" * 50_000, "scenario"),
    ('{"version": ' + "9" * 5000 + "}", "scenario"),
    (b"\x81\xff", "scenario"),
    ("{}", "version"),
    (scenario(version=2), "version"),
    (scenario(area="Narnia"), "area"),
    (scenario(area=5), "area"),
    (scenario(area="\ud800"), "area"),
    (scenario(aera="05"), "aera"),
    (scenario(end_year=2051), "end_year"),
    (scenario(end_year=1990), "end_year"),
    (scenario(data="abc"), "data"),
    (scenario(levers=[LEVER] * (MOST_LEVERS + 1)), "levers"),
    (scenario(levers=[LEVER | {"change": "set"}] * 2), "levers.1"),
    (lever(value=float("nan")), "levers.0.value"),
    (lever(value=float("inf")), "levers.0.value"),
    (lever(value="0.8"), "levers.0.value"),
    (lever(ages=[59, 20]), "levers.0.ages"),
    (lever(end=2020), "levers.0.end"),
    (lever(areas=["Narnia"]), "levers.0.areas"),
    (scenario(zone="coast"), "zone"),
    (scenario(ages=[59, 20]), "ages"),
    (scenario(policies=[{"kind": "drink_tax", "size": 20, "start": 2027}]), "policies.0.size"),
    (scenario(policies=[{"kind": "drinks_tax", "start": 2027}]), "policies.0.kind"),
]


@pytest.mark.parametrize("path", ["/api/v1/run", "/api/v1/notices"])
@pytest.mark.parametrize(("body", "field"), BAD_BODIES, ids=[field for _, field in BAD_BODIES])
def test_a_bad_scenario_gets_its_field_and_a_reason(client, path, body, field):
    answer = client.post(path, data=body)
    assert (answer.status_code, answer.json["field"]) == (400, field)
    assert answer.json["reason"].endswith((".", "?"))


@pytest.mark.parametrize(
    ("query", "field", "hint"),
    [
        ("table=nope", "table", "prevalence, ratio"),
        ("format=", "format", "csv, json"),
        ("tabel=ratio", "tabel", "“table”"),
        ("table=ratio&table=rates", "table", "twice"),
        ("intervals=no&lang=es", "intervals", "Debe ser"),
    ],
)
def test_a_bad_parameter_is_not_ignored(client, query, field, hint):
    answer = client.post(f"/api/v1/run?{query}", data=scenario())
    assert (answer.status_code, answer.json["field"]) == (400, field)
    assert hint in answer.json["reason"]


def test_a_table_that_the_method_lacks_is_refused_before_any_row(client):
    answer = client.post("/api/v1/run?table=health", data=scenario(method="published"))
    assert (answer.status_code, answer.mimetype) == (400, "application/json")


def test_the_size_limit_is_exact(client):
    assert client.post("/api/v1/notices", data=scenario().ljust(MOST_BYTES)).status_code == 200
    for size in (MOST_BYTES + 1, 2 * MOST_BYTES):
        answer = client.post("/api/v1/notices", data=scenario().ljust(size))
        assert answer.status_code == 413
        assert answer.json == {"field": "body", "reason": "The body may take at most 200 kB."}


def test_a_wrong_address_or_method_gets_json_and_not_the_page(client):
    for path, methods in client.get("/api/v1/openapi.json").json["paths"].items():
        [right] = map(str.upper, methods)
        for wrong in {"GET", "POST", "DELETE"} - {right}:
            answer = client.open(path, method=wrong)
            assert (answer.status_code, answer.headers["Allow"]) == (405, right)
            assert answer.json["field"] == "method"
    unknown = client.get("/api/v2/run")
    assert (unknown.status_code, unknown.json["field"]) == (404, "path")
