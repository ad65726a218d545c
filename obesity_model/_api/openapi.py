"""The OpenAPI document. Its scenario is the schema that validates requests."""

from collections.abc import Sequence
from typing import Any

from obesity_model._api.inputs import CHOICES
from obesity_model._messages import ENGLISH
from obesity_model._scenario.kinds import LAW, PolicyKind, kinds
from obesity_model._scenario.ready_made import LAW_TARGETS, packages
from obesity_model._scenario.schema import MOST_BYTES, VALUE_RANGES, VERSION, Scenario

Json = dict[str, Any]

MEDIA_TYPES = {"csv": "text/csv", "json": "application/json"}
_SCHEMAS = "#/components/schemas/"
_TEXT = {"type": "string"}
_EXAMPLE = {
    "version": VERSION,
    "area": "05",
    "zone": "all",
    "ages": [20, 110],
    "policies": [{"kind": "drink_tax", "size": 0.2, "start": 2027}],
    "levers": [{"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}],
}


def document(prefix: str, waves: Sequence[int]) -> Json:
    """For a server under `prefix`, whose built-in surveys were made in the years `waves`."""
    row = {"type": "object", "additionalProperties": {"type": ["string", "number", "null"]}}
    rows = {MEDIA_TYPES["csv"]: {"schema": _TEXT}, **_json(_list_of(row))}
    run = _operation("run", ENGLISH("api.run"), rows)
    run["responses"]["503"] = {
        "description": ENGLISH("api.busy"),
        "headers": {"Retry-After": {"schema": {"type": "integer"}}, "X-Ticket": {"schema": _TEXT}},
        "content": _json(_named("Busy")),
    }
    notices = _operation("notices", ENGLISH("api.notices"), _json(_list_of(_TEXT)))
    areas = _operation("areas", ENGLISH("api.areas"), _json(_list_of(_named("Area"))))
    itself = _operation("openapi", ENGLISH("api.openapi"), _json({"type": "object"}))
    return {
        "openapi": "3.1.0",
        "info": {"title": "obesity-model", "version": "1", "description": ENGLISH("cli.about")},
        "servers": [{"url": prefix.rstrip("/") or "/"}],
        "paths": {
            "/api/v1/run": {"post": _taking_scenario(run, *CHOICES)},
            "/api/v1/notices": {"post": _taking_scenario(notices, "table", "lang")},
            "/api/v1/areas": {"get": areas},
            "/api/v1/openapi.json": {"get": itself},
        },
        "components": {"schemas": _schemas(waves)},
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


def _schemas(waves: Sequence[int]) -> Json:
    scenario = _scenario_schema(waves)
    level = {**_TEXT, "enum": ["country", "region", "department"]}
    return {
        **scenario.pop("$defs"),
        "Scenario": scenario | {"description": ENGLISH("api.scenario"), "required": ["version"]},
        "Area": _record(area=_TEXT, name=_TEXT, level=level, parent={"type": ["string", "null"]}),
        "Error": _record(field=_TEXT, reason=_TEXT),
        "Busy": _record(field=_TEXT, reason=_TEXT, place={"type": "integer", "minimum": 1}),
    }


def _scenario_schema(waves: Sequence[int]) -> Json:
    """The model's own schema, with the limits that depend on the data or on another field."""
    scenario = Scenario.model_json_schema(ref_template=_SCHEMAS + "{model}")
    lever, policy = scenario["$defs"]["Lever"], scenario["$defs"]["Policy"]
    scenario["properties"]["end_year"]["minimum"] = waves[1]
    scenario["properties"]["data"] = {"type": "null", "description": ENGLISH("api.no_data")}
    policy["properties"]["start"]["minimum"] = waves[-1]
    lever["allOf"] = [
        _where("change", change, value=_between(limits)) for change, limits in VALUE_RANGES.items()
    ]
    policy["allOf"] = [_kind_schema(name, kind) for name, kind in kinds().items()]
    listed = scenario["properties"]["policies"]
    listed["items"] = {"anyOf": [listed["items"], _law_schema(policy["properties"])]}
    return scenario


def _law_schema(fields: Json) -> Json:
    standing = packages()[LAW].steps[-1]
    return {
        "type": "object",
        "description": ENGLISH("api.law"),
        "properties": {
            "kind": {"const": LAW},
            "size": fields["size"] | _between(kinds()[standing.kind].limits),
            "start": fields["start"] | {"minimum": standing.start + 1},
            **{name: fields[name] for name in ("end", *LAW_TARGETS)},
        },
        "required": ["kind"],
        "dependentRequired": {"size": ["start"]},
        "additionalProperties": False,
    }


def _kind_schema(name: str, kind: PolicyKind) -> Json:
    known = {key: _between(setting.limits) for key, setting in kind.settings.items()}
    settings = {"properties": known, "additionalProperties": False}
    schema = _where("kind", name, size=_between(kind.limits), settings=settings)
    if kind.default is None:
        schema["then"]["required"] = ["size"]
    return schema


def _where(field: str, choice: str, **properties: Json) -> Json:
    return {"if": {"properties": {field: {"const": choice}}}, "then": {"properties": properties}}


def _between(limits: tuple[float, float]) -> Json:
    return {"minimum": limits[0], "maximum": limits[1]}


def _json(schema: Json, **more: object) -> Json:
    return {MEDIA_TYPES["json"]: {"schema": schema, **more}}


def _named(name: str) -> Json:
    return {"$ref": _SCHEMAS + name}


def _list_of(item: Json) -> Json:
    return {"type": "array", "items": item}


def _record(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}
