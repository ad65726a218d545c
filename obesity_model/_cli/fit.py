"""`obesity-model fit`: rebuild the stored fits after a change to the data or the estimators."""

import argparse
from pathlib import Path

from obesity_model._messages import ENGLISH


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register the command and its flags."""
    parser = commands.add_parser("fit", help=ENGLISH("cli.fit"), description=ENGLISH("cli.fit"))
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help=ENGLISH("cli.fit_folder"))
    parser.set_defaults(handler=_fit)


def _fit(arguments: argparse.Namespace) -> None:
    from obesity_model._service.stored_fits import refit

    refit(arguments.output)
