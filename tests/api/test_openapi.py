"""Schemathesis makes requests from the OpenAPI document, and checks the answers against it."""

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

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


def test_the_areas_match_the_document(schema):
    case = schema["/api/v1/areas"]["GET"].Case(headers=PLAIN)
    assert case.call_and_validate(checks=CHECKS).json()


@pytest.mark.parametrize("path", ["/api/v1/run", "/api/v1/notices"])
@pytest.mark.parametrize("mode", GenerationMode)
def test_generated_requests(schema, path, mode):
    statuses = set()

    @settings(max_examples=40, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(schema[path]["POST"].as_strategy(generation_mode=mode))
    def ask(case):
        if mode is GenerationMode.POSITIVE:
            # Random text is never an area, and the whole country's tables take seconds.
            case.body = {**case.body, "area": "05", "data": None, "end_year": 2015}
        statuses.add(case.call_and_validate(checks=CHECKS).status_code)

    ask()
    assert (200 if mode is GenerationMode.POSITIVE else 400) in statuses
