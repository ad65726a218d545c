"""Turn a validation failure into one translatable error that names the field."""

import difflib
from collections.abc import Iterable

from pydantic import BaseModel, ValidationError

from obesity_model._messages.errors import InputError, quoted

_EXPECTED = {
    "bool_type": "scenario.needs_boolean",
    "dict_type": "scenario.not_an_object",
    "finite_number": "scenario.needs_number",
    "float_type": "scenario.needs_number",
    "int_type": "scenario.needs_whole_number",
    "missing": "scenario.missing",
    "model_type": "scenario.not_an_object",
    "string_type": "scenario.needs_text",
    "tuple_type": "scenario.needs_list",
}
_LIMITS = {
    "greater_than_equal": ("scenario.at_least", "ge"),
    "less_than_equal": ("scenario.at_most", "le"),
    "string_too_long": ("scenario.too_long", "max_length"),
    "string_too_short": ("scenario.too_few", "min_length"),
    "too_long": ("scenario.too_many", "max_length"),
    "too_short": ("scenario.too_few", "min_length"),
}


def nearest(typed: str, known: Iterable[str]) -> str:
    """The known name that is most like what was typed."""
    return difflib.get_close_matches(typed[:100].casefold(), list(known), n=1, cutoff=0)[0]


def explained(error: ValidationError, model: type[BaseModel]) -> InputError:
    """The most telling failure. A misspelt key comes first: it also makes one go missing."""
    failure = min(error.errors(), key=lambda failure: failure["type"] != "extra_forbidden")
    kind, path, context = failure["type"], failure["loc"], failure.get("ctx", {})
    field = ".".join(quoted(part)[1:-1] for part in path)
    if isinstance(cause := context.get("error"), InputError):
        field = ".".join(filter(None, [field, cause.field]))
        return InputError(cause.message.key, field=field, **cause.message.values)
    if kind == "extra_forbidden":
        known = model.model_fields
        return InputError(
            "scenario.unknown_key", field=field, nearest=nearest(str(path[-1]), known)
        )
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "")
        return InputError("scenario.not_a_choice", field=field, choices=choices)
    if path == ("version",) and kind == "less_than_equal":
        return InputError("scenario.newer_version", field=field, version=context["le"])
    if kind in _LIMITS:
        key, limit = _LIMITS[kind]
        return InputError(key, field=field, limit=context[limit])
    return InputError(_EXPECTED.get(kind, "scenario.invalid"), field=field or "scenario")
