"""The scenario file, flags and data file that several commands take."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from obesity_model._cli.check import add_reading_flags, reading_options
from obesity_model._messages import ENGLISH, LANGUAGES
from obesity_model._scenario.link import read_ages
from obesity_model._scenario.schema import MOST_BYTES, Scenario

if TYPE_CHECKING:
    from obesity_model._service.projection import Projection

_OVERRIDES = ("area", "method", "sex", "zone", "end_year", "trend", "discount_rate")


def add_scenario_arguments(parser: argparse.ArgumentParser, language: str = "en") -> None:
    """Add the arguments that `read_projection` reads."""
    parser.add_argument(
        "scenario", nargs="?", metavar="SCENARIO.json", help=ENGLISH("cli.scenario")
    )
    parser.add_argument("--area", metavar="A", help=ENGLISH("cli.area"))
    parser.add_argument("--method", metavar="M", help=ENGLISH("cli.method"))
    parser.add_argument("--sex", metavar="S", help=ENGLISH("cli.sex"))
    parser.add_argument("--zone", metavar="Z", help=ENGLISH("scenario.flag_zone"))
    parser.add_argument("--ages", metavar="A-B", help=ENGLISH("scenario.flag_ages"))
    parser.add_argument("--end-year", type=int, metavar="Y", help=ENGLISH("cli.end_year"))
    parser.add_argument("--trend", metavar="T", help=ENGLISH("cli.trend"))
    parser.add_argument(
        "--discount-rate", type=float, metavar="R", help=ENGLISH("scenario.flag_discount_rate")
    )
    parser.add_argument(
        "--data", type=Path, action="append", metavar="FILE", help=ENGLISH("cli.data")
    )
    parser.add_argument(
        "--health-data", type=Path, metavar="FOLDER", help=ENGLISH("policy.flag_health_data")
    )
    parser.add_argument(
        "--lang", choices=list(LANGUAGES), default=language, help=ENGLISH("cli.lang")
    )
    add_reading_flags(parser)


def read_projection(arguments: argparse.Namespace, *, intervals: bool = True) -> "Projection":
    """The scenario with its flags applied. Its notices follow the results, if there are any."""
    from obesity_model._service.notices import notices
    from obesity_model._service.projection import Projection

    flags = {name: getattr(arguments, name) for name in _OVERRIDES}
    given = {name: value for name, value in flags.items() if value is not None}
    if arguments.ages is not None:
        given["ages"] = read_ages(arguments.ages)
    scenario = _scenario(arguments.scenario).replace(**given)
    if arguments.data:
        from obesity_model._service.survey_files import read_file
        from obesity_model._service.uploaded_run import on_survey

        upload = read_file(arguments.data, reading_options(arguments))
        projection, remarks = on_survey(scenario, upload, intervals=intervals)
    else:
        projection, remarks = Projection(scenario, intervals=intervals), []
    if arguments.health_data:
        projection = projection.with_health_data(arguments.health_data)
    arguments.remarks = [*remarks, *notices(projection)]
    return projection


def _scenario(path: str | None) -> Scenario:
    if path is None:
        return Scenario()
    if path == "-":
        return Scenario.from_json(sys.stdin.buffer.read(MOST_BYTES + 1))
    with Path(path).open("rb") as file:
        return Scenario.from_json(file.read(MOST_BYTES + 1))
