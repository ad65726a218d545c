"""`obesity-model validate`: every comparison with a published or observed figure."""

import argparse
import sys
from pathlib import Path

from obesity_model._messages import ENGLISH, LANGUAGES, InputError
from obesity_model._vocabulary import FORMATS


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    about = ENGLISH("validation.command")
    parser = commands.add_parser("validate", help=about, description=about)
    parser.add_argument("--format", choices=FORMATS, default="csv")
    parser.add_argument("--lang", choices=list(LANGUAGES), default="en", help=ENGLISH("cli.lang"))
    parser.add_argument("--slow", action="store_true", help=ENGLISH("validation.flag_slow"))
    parser.add_argument("--store", type=Path, metavar="DIR", help=ENGLISH("validation.flag_store"))
    parser.set_defaults(handler=_validate)


def _validate(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.text import table_text
    from obesity_model._validation import report, stored

    if arguments.store:
        if not arguments.slow:
            raise InputError("validation.store_needs_slow", field="--store")
        # A folder that cannot be made should fail now, not after minutes of work.
        arguments.store.mkdir(parents=True, exist_ok=True)
    evidence = stored.fresh_evidence() if arguments.slow else None
    if evidence and arguments.store:
        stored.store_evidence(evidence, arguments.store)
    table = report.written(report.comparisons(evidence), LANGUAGES[arguments.lang])
    sys.stdout.write(table_text(table, arguments.format))
    arguments.remarks = [report.section_note(name) for name in ("forecast", "latest_survey")]
