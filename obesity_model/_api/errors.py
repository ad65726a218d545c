"""Errors as JSON that names the field and the reason."""

from http import HTTPStatus

from flask import Response, jsonify

from obesity_model._api.inputs import TooLargeError, language
from obesity_model._messages import InputError


def refusal(error: InputError, status: int = HTTPStatus.BAD_REQUEST) -> Response:
    """The error in the request's language. A body that is too large is always a 413."""
    response = jsonify(field=error.field or "scenario", reason=language()(error.message))
    too_large = isinstance(error, TooLargeError)
    response.status_code = HTTPStatus.REQUEST_ENTITY_TOO_LARGE if too_large else status
    return response
