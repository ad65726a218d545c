"""Read a request's query and body within their limits."""

from flask import request
from werkzeug.exceptions import ClientDisconnected

from obesity_model._messages import ENGLISH, LANGUAGES, SPANISH, InputError, Language
from obesity_model._messages.errors import quoted
from obesity_model._scenario.problems import nearest
from obesity_model._vocabulary import FORMATS, TABLES
from obesity_model._workload import transferring

CHOICES: dict[str, tuple[str, ...]] = {
    "table": TABLES,
    "format": FORMATS,
    "intervals": ("true", "false"),
    "lang": (ENGLISH.code, SPANISH.code),
}
"""Each query parameter's values, the default first."""


class TooLargeError(InputError):
    """A body over its limit, which is answered with 413."""

    def __init__(self, most_bytes: int) -> None:
        super().__init__("api.too_large", field="body", most=most_bytes // 1000)


def read_query(*names: str) -> dict[str, str]:
    """A misspelt parameter is refused: ignoring it would answer another question."""
    for name, values in request.args.lists():
        if name not in names:
            field = quoted(name)[1:-1]
            raise InputError("scenario.unknown_key", field=field, nearest=nearest(name, names))
        if len(values) > 1:
            raise InputError("scenario.repeated_key", field=name, name=quoted(name))
        if values[0] not in CHOICES[name]:
            raise InputError("scenario.not_a_choice", field=name, choices=", ".join(CHOICES[name]))
    return {name: request.args.get(name, CHOICES[name][0]) for name in names}


def read_body(most_bytes: int) -> bytes:
    """The whole body, in memory. Raises `TooLargeError` if it is even one byte over the limit."""
    declared = request.content_length
    if declared is not None and declared > most_bytes:
        raise TooLargeError(most_bytes)
    # A body of undeclared length is cut at the limit with no error, so read one byte more.
    request.max_content_length = most_bytes + 1
    with transferring(most_bytes if declared is None else declared):
        body = request.get_data()
    if len(body) > most_bytes:
        raise TooLargeError(most_bytes)
    if len(body) < (declared or 0):
        raise ClientDisconnected
    return body


def language() -> Language:
    """That of the query's `lang`, and English without one."""
    return LANGUAGES.get(request.args.get("lang", ""), ENGLISH)
