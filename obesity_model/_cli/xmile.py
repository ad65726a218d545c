"""`obesity-model xmile`: the model for Stella, iThink, Vensim or PySD."""

import argparse
from pathlib import Path

from obesity_model._cli.inputs import add_scenario_arguments, read_projection
from obesity_model._messages import ENGLISH, LANGUAGES, Message

_CHOICES = ("scenario", "area", "method", "trend", "data", "zone", "ages")


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add `xmile`, which takes the same scenario file and flags as `run`."""
    about = ENGLISH("xmile.command")
    parser = commands.add_parser("xmile", help=about, description=about)
    add_scenario_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.xmile", help=ENGLISH("xmile.file")
    )
    parser.set_defaults(handler=_export)


def _export(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.xmile import left_out, xmile_document

    # The default area is the country, which only the published method has as one model.
    nothing_chosen = all(getattr(arguments, name) is None for name in _CHOICES)
    if nothing_chosen:
        arguments.method = "published"
    projection = read_projection(arguments, intervals=False)
    document = xmile_document(projection, LANGUAGES[arguments.lang])
    arguments.output.write_text(document, encoding="utf-8")
    arguments.remarks.extend(left_out(projection))
    if nothing_chosen:
        arguments.remarks.append(Message("xmile.published_by_default"))
