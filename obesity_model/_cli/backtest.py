"""`obesity-model backtest`: how well a survey's earlier waves forecast its later ones."""

import argparse
import re
import sys
from pathlib import Path

from obesity_model._cli.check import add_reading_flags, reading_options
from obesity_model._messages import ENGLISH, LANGUAGES, InputError
from obesity_model._scenario.link import read_ages
from obesity_model._scenario.schema import Scenario
from obesity_model._vocabulary import FORMATS

_TABLES = ("scores", "forecasts")


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """The table goes to standard output, and the findings in words to standard error."""
    summary = ENGLISH("backtest.help")
    parser = commands.add_parser("backtest", help=summary, description=summary)
    parser.add_argument(
        "file", type=Path, nargs="*", metavar="FILE", help=ENGLISH("backtest.help_file")
    )
    parser.add_argument("--ages", metavar="A-B", help=ENGLISH("backtest.help_ages"))
    parser.add_argument("--years-ahead", metavar="A-B", help=ENGLISH("backtest.help_years_ahead"))
    parser.add_argument(
        "--table", choices=_TABLES, default=_TABLES[0], help=ENGLISH("backtest.help_table")
    )
    parser.add_argument(
        "--format", choices=FORMATS, default="csv", help=ENGLISH("uploads.help_format")
    )
    parser.add_argument("--lang", choices=list(LANGUAGES), default="en", help=ENGLISH("cli.lang"))
    add_reading_flags(parser)
    parser.set_defaults(handler=_backtest)


def _backtest(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.text import table_text
    from obesity_model._figures.backtest import method, verdict, warnings
    from obesity_model._service.backtest import back_test
    from obesity_model._service.survey_files import built_in, read_file

    say = LANGUAGES[arguments.lang]
    ages = Scenario().replace(ages=read_ages(arguments.ages)).ages if arguments.ages else None
    years_ahead = _years_ahead(arguments.years_ahead) if arguments.years_ahead else None
    upload = read_file(arguments.file, reading_options(arguments)) if arguments.file else None
    test = back_test(upload.dataset if upload else built_in(), ages, years_ahead)
    table = test.scores if arguments.table == "scores" else test.forecasts
    sys.stdout.write(table_text(table, arguments.format))
    sys.stdout.flush()
    remarks = map(say, (*upload.assumptions, *upload.left_out) if upload else ())
    findings = method(say, test), verdict(say, test), *warnings(say, test)
    print(*remarks, *findings, sep="\n", file=sys.stderr)


def _years_ahead(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,3})(?:[-–]([0-9]{1,3}))?", text.strip())
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError("backtest.bad_years_ahead", field="years-ahead")
    return int(match[1]), int(match[2] or match[1])
