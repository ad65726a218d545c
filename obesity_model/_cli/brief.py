"""`obesity-model brief`: the two-page policy brief."""

import argparse
import re
from pathlib import Path

from obesity_model._cli.inputs import add_scenario_arguments, read_projection
from obesity_model._messages import ENGLISH, LANGUAGES, InputError
from obesity_model._scenario.link import query_string, to_pairs

_LOCAL_DASHBOARD = "http://127.0.0.1:8050/"
_BASE_URL = re.compile(r"https?://([\w.-]+|\[[0-9a-f:]+\])(:\d+)?(/[\w.~%/-]*)?", re.ASCII | re.I)


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add `brief`, which writes Spanish unless it is told otherwise."""
    about = ENGLISH("brief.command")
    parser = commands.add_parser("brief", help=about, description=about)
    add_scenario_arguments(parser, language="es")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.pdf", help=ENGLISH("brief.file")
    )
    parser.add_argument(
        "--base-url",
        default=_LOCAL_DASHBOARD,
        metavar="URL",
        help=ENGLISH("brief.base_url", default=_LOCAL_DASHBOARD),
    )
    parser.set_defaults(handler=_write)


def _write(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.brief import brief

    if not _BASE_URL.fullmatch(arguments.base_url):
        raise InputError("brief.bad_base_url", field="--base-url")
    say, projection = LANGUAGES[arguments.lang], read_projection(arguments)
    query = query_string([*to_pairs(projection.scenario), ("lang", say.code)])
    address = f"{arguments.base_url.rstrip('/')}/?{query}"
    arguments.output.write_bytes(brief(say, projection, address))
