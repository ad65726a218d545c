"""`obesity-model run`: a scenario's results as a table."""

import argparse
import sys

from obesity_model._cli.inputs import add_scenario_arguments, read_projection
from obesity_model._messages import ENGLISH
from obesity_model._vocabulary import FORMATS, TABLES


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command and its flags."""
    parser = commands.add_parser("run", help=ENGLISH("cli.run"), description=ENGLISH("cli.run"))
    parser.add_argument("--table", choices=TABLES, default=TABLES[0], help=ENGLISH("cli.table"))
    parser.add_argument("--format", choices=FORMATS, default="csv")
    parser.add_argument("--no-intervals", action="store_true", help=ENGLISH("cli.no_intervals"))
    add_scenario_arguments(parser)
    parser.set_defaults(handler=_run)


def _run(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.pieces import table_pieces
    from obesity_model._service.notices import health_notices

    projection = read_projection(arguments, intervals=not arguments.no_intervals)
    if arguments.table == "health":
        arguments.remarks += health_notices(projection)
    sys.stdout.writelines(table_pieces(projection, arguments.table, arguments.format))
