"""The OpenAPI document. Its scenario is the schema that validates requests."""

from typing import Any

from obesity_model._api.inputs import CHOICES
from obesity_model._messages import ENGLISH
from obesity_model._scenario.schema import MOST_BYTES, VERSION, Scenario

Json = dict[str, Any]

MEDIA_TYPES = {"csv": "text/csv", "json": "application/json"}
_SCHEMAS = "#/components/schemas/"
_TEXT = {"type": "string"}
_EXAMPLE = {
    "version": VERSION,
    "area": "05",
    "levers": [{"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}],
}


def document(prefix: str) -> Json:
    row = {"type": "object", "additionalProperties": {"type": ["string", "number", "null"]}}
    rows = {MEDIA_TYPES["csv"]: {"schema": _TEXT}, **_json(_list_of(row))}
    run = _operation("run", ENGLISH("api.run"), rows)
    notices = _operation("notices", ENGLISH("api.notices"), _json(_list_of(_TEXT)))
    areas = _operation("areas", ENGLISH("api.areas"), _json(_list_of(_named("Area"))))
    itself = _operation("openapi", ENGLISH("api.openapi"), _json({"type": "object"}))
    return {
        "openapi": "3.1.0",
        "info": {"title": "obesity-model", "version": "1", "description": ENGLISH("cli.about")},
        "servers": [{"url": prefix.rstrip("/") or "/"}],
        "paths": {
            "/api/v1/run": {"post": _taking_scenario(run, *CHOICES)},
            "/api/v1/notices": {"post": _taking_scenario(notices, "lang")},
            "/api/v1/areas": {"get": areas},
            "/api/v1/openapi.json": {"get": itself},
        },
        "components": {"schemas": _schemas()},
    }


def _operation(name: str, summary: str, content: Json) -> Json:
    responses = {"200": {"description": summary, "content": content}}
    return {"operationId": name, "summary": summary, "responses": responses}


def _taking_scenario(operation: Json, *parameters: str) -> Json:
    reasons = {
        "400": ENGLISH("api.bad_input"),
        "413": ENGLISH("api.too_large", most=MOST_BYTES // 1000),
    }
    refusals = {
        status: {"description": reason, "content": _json(_named("Error"))}
        for status, reason in reasons.items()
    }
    return operation | {
        "parameters": [
            {
                "name": name,
                "in": "query",
                "description": ENGLISH(f"api.parameter_{name}"),
                "schema": {**_TEXT, "enum": CHOICES[name], "default": CHOICES[name][0]},
            }
            for name in parameters
        ],
        "requestBody": {"required": True, "content": _json(_named("Scenario"), example=_EXAMPLE)},
        "responses": operation["responses"] | refusals,
    }


def _schemas() -> Json:
    scenario = Scenario.model_json_schema(ref_template=_SCHEMAS + "{model}")
    level = {**_TEXT, "enum": ["country", "region", "department"]}
    return {
        **scenario.pop("$defs"),
        "Scenario": scenario | {"description": ENGLISH("api.scenario"), "required": ["version"]},
        "Area": _record(area=_TEXT, name=_TEXT, level=level, parent={"type": ["string", "null"]}),
        "Error": _record(field=_TEXT, reason=_TEXT),
    }


def _json(schema: Json, **more: object) -> Json:
    return {MEDIA_TYPES["json"]: {"schema": schema, **more}}


def _named(name: str) -> Json:
    return {"$ref": _SCHEMAS + name}


def _list_of(item: Json) -> Json:
    return {"type": "array", "items": item}


def _record(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}
