"""The files that the explorer offers. Each library is loaded when its file is first asked for."""

from collections.abc import Sequence

from obesity_model._messages import InputError, Language
from obesity_model._service.projection import Projection


def exported(
    say: Language,
    kind: str,
    projection: Projection,
    compared: Sequence[Projection],
    address: str,
    category: str,
) -> tuple[str, bytes | str]:
    """A file's extension and content. With policies compared, a brief or workbook covers them."""
    match kind:
        case "brief":
            from obesity_model._exports.brief import brief, comparison_brief

            if compared:
                return "pdf", comparison_brief(say, compared, address)
            return "pdf", brief(say, projection, address, category)
        case "workbook":
            from obesity_model._exports.workbook import comparison_workbook, workbook

            if compared:
                return "xlsx", comparison_workbook(say, compared, address)
            return "xlsx", workbook(say, projection, address)
        case "xmile":
            from obesity_model._exports.xmile import xmile_document

            return "xmile", xmile_document(projection, say)
        case "scenario":
            return "json", projection.scenario.to_json()
    raise InputError("scenario.invalid")
