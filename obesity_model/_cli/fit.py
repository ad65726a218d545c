"""`obesity-model fit`: rebuild the stored fits after a change to the data or the estimators."""

import argparse
from pathlib import Path

from obesity_model._messages import ENGLISH


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser("fit", help=ENGLISH("cli.fit"), description=ENGLISH("cli.fit"))
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help=ENGLISH("cli.fit_folder"))
    parser.set_defaults(handler=_fit)


def _fit(arguments: argparse.Namespace) -> None:
    from obesity_model._datasets.colombia import built_in
    from obesity_model._datasets.fitted import FOLDER, store
    from obesity_model._datasets.paper import paper_tables
    from obesity_model._estimation.calibration import Calibration
    from obesity_model._estimation.paper_rates import paper_rates

    regression = Calibration(built_in()).fit.to_dict()
    store(regression, paper_rates(paper_tables().shares), arguments.output or FOLDER)
