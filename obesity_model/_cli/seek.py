"""`obesity-model seek`: the scenario with its policies and levers resized to meet a target."""

import argparse
import sys
from typing import get_args

from obesity_model._cli.inputs import add_scenario_arguments, read_projection
from obesity_model._messages import ENGLISH, LANGUAGES

_OUT_OF_REACH = 1
_AVERTED = ("cases", "diabetes", "ihd", "stroke", "deaths", "dalys")


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command and its flags."""
    parser = commands.add_parser("seek", help=ENGLISH("cli.seek"), description=ENGLISH("cli.seek"))
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--obesity", type=float, metavar="X", help=ENGLISH("cli.obesity"))
    target.add_argument("--ratio", type=float, metavar="X", help=ENGLISH("cli.ratio"))
    for name in _AVERTED:
        target.add_argument(
            f"--{name}", type=float, metavar="N", help=ENGLISH(f"policy.flag_{name}")
        )
    parser.add_argument("--year", type=int, metavar="Y", help=ENGLISH("cli.year"))
    add_scenario_arguments(parser)
    parser.set_defaults(handler=_seek)


def _seek(arguments: argparse.Namespace) -> int:
    from obesity_model._service.seek import Measure, seek

    projection = read_projection(arguments, intervals=False)
    measure = next(name for name in get_args(Measure) if getattr(arguments, name) is not None)
    year = projection.scenario.end_year if arguments.year is None else arguments.year
    sought = seek(projection, measure, getattr(arguments, measure), year)
    sys.stdout.write(sought.scenario.to_json())
    arguments.remarks.append(sought.message(LANGUAGES[arguments.lang]))
    return _OUT_OF_REACH if sought.status == "out_of_reach" else 0
