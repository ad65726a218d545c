"""Schemathesis makes requests from the OpenAPI document, and checks the answers against it."""

import jsonschema_rs
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

pytestmark = pytest.mark.slow

# Its in-process client asks for compression, but does not undo it.
PLAIN = {"Accept-Encoding": "identity"}
# Not among them: that all which fits the schema is accepted. An unknown area fits it.
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
    checks.negative_data_rejection,
]


@pytest.fixture(scope="module")
def schema(dashboard):
    config = schemathesis.Config.from_dict(
        {
            "headers": PLAIN,
            "checks": {"negative_data_rejection": {"expected-statuses": [400, 413]}},
        }
    )
    return schemathesis.openapi.from_wsgi("/api/v1/openapi.json", dashboard.server, config=config)


def test_the_document_is_valid_and_its_example_runs(schema, client):
    schema.validate()
    body = schema.raw_schema["paths"]["/api/v1/run"]["post"]["requestBody"]
    example = body["content"]["application/json"]["example"]
    assert client.post("/api/v1/run?table=ratio", json=example).status_code == 200


def test_the_documents_limits_are_those_that_the_api_keeps(client):
    schemas = client.get("/api/v1/openapi.json").json["components"]["schemas"]
    validator = jsonschema_rs.Draft202012Validator(
        {"$ref": "#/components/schemas/Scenario", "components": {"schemas": schemas}}
    )
    end_year = schemas["Scenario"]["properties"]["end_year"]
    start = schemas["Policy"]["properties"]["start"]["minimum"]
    tax = {"kind": "drink_tax", "start": 2027}
    lever = {"rate": "overweight_to_obese", "change": "set", "start": 2027}
    good_and_bad = [
        [{"end_year": end_year["minimum"] - step} for step in (0, 1)],
        [{"end_year": end_year["maximum"] + step} for step in (0, 1)],
        [{"data": None}, {"data": "abc"}],
        [{"levers": [lever | {"value": value}]} for value in (1, 1.5)],
        [{"policies": [tax | {"start": start - step}]} for step in (0, 1)],
        [{"policies": [tax | {"size": size}]} for size in (0.2, 20)],
        [{"policies": [{"kind": "law_2277", **more}]} for more in ({}, {"size": 0.3})],
        [{"policies": [{"kind": "law_2277", "start": year}]} for year in (2026, 2025)],
        [{"policies": [tax]}, {"policies": [tax | {"kind": "energy"}]}],
        [{"policies": [tax | {"settings": {name: 0}}]} for name in ("compensation", "other")],
    ]
    for pair in good_and_bad:
        for fields, is_good in zip(pair, (True, False), strict=True):
            body = {"version": 1, "area": "05", **fields}
            status = client.post("/api/v1/notices", json=body).status_code
            assert (validator.is_valid(body), status) == (is_good, 200 if is_good else 400), body


def test_the_areas_match_the_document(schema):
    case = schema["/api/v1/areas"]["GET"].Case(headers=PLAIN)
    assert case.call_and_validate(checks=CHECKS).json()


@pytest.mark.parametrize("path", ["/api/v1/run", "/api/v1/notices"])
@pytest.mark.parametrize("mode", GenerationMode)
def test_generated_requests(schema, path, mode):
    statuses = set()

    @settings(max_examples=25, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(schema[path]["POST"].as_strategy(generation_mode=mode))
    def ask(case):
        if mode is GenerationMode.POSITIVE:
            # Random text is never an area, and the whole country's tables take seconds.
            case.body = {**case.body, "area": "05", "end_year": 2020}
        statuses.add(case.call_and_validate(checks=CHECKS).status_code)

    ask()
    assert (200 if mode is GenerationMode.POSITIVE else 400) in statuses
