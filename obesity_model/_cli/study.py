"""`obesity-model study`: run a companion model."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from obesity_model._cli.check import add_reading_flags, reading_options
from obesity_model._messages import ENGLISH, LANGUAGES, InputError, Language
from obesity_model._messages.errors import quoted
from obesity_model._vocabulary import FORMATS

if TYPE_CHECKING:
    import pandas as pd

    from obesity_model._service.studies import Setting

_PROGRESS_LINES = 10


def add_command(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = ENGLISH("studies.help_command")
    parser = commands.add_parser("study", help=summary, description=summary)
    parser.add_argument("study", choices=("colombia-2016", "peru", "chile"))
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help=ENGLISH("studies.help_set")
    )
    parser.add_argument("--settings", action="store_true", help=ENGLISH("studies.help_settings"))
    parser.add_argument("--table", help=ENGLISH("studies.help_table"))
    parser.add_argument("--data", type=Path, metavar="FILE", help=ENGLISH("studies.help_data"))
    parser.add_argument("--format", choices=FORMATS, default="csv")
    parser.add_argument(
        "--lang", choices=list(LANGUAGES), default="en", help=ENGLISH("studies.help_lang")
    )
    add_reading_flags(parser)
    parser.set_defaults(handler=_study)


def _study(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.text import table_text
    from obesity_model._service.studies import study_settings

    say = LANGUAGES[arguments.lang]
    if arguments.settings:
        table = _settings_table(study_settings(arguments.study), say)
    else:
        table = _results(arguments, say)
    sys.stdout.write(table_text(table, arguments.format))


def _results(arguments: argparse.Namespace, say: Language) -> pd.DataFrame:
    from obesity_model._service.studies import run_study

    given, upload = _assignments(arguments.set), None
    if arguments.data:
        from obesity_model._service.survey_files import read_file

        upload = read_file(arguments.data, reading_options(arguments))
    dataset = upload.dataset if upload else None
    result = run_study(arguments.study, given, dataset, partial(_show_progress, say))
    name = arguments.table or next(iter(result.tables))
    if name not in result.tables:
        choices = ", ".join(result.tables)
        raise InputError(
            "studies.not_a_choice", field="--table", value=quoted(name), choices=choices
        )
    reading = (*upload.assumptions, *upload.left_out) if upload else ()
    for note in (*reading, *result.notes):
        print(say(note), file=sys.stderr)
    return result.tables[name]


def _assignments(texts: Sequence[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError("studies.not_an_assignment", field="--set", value=quoted(text))
        if name in given:
            raise InputError("scenario.repeated_key", field="--set", name=quoted(name))
        given[name] = value
    return given


def _show_progress(say: Language, done: int, total: int) -> None:
    if done * _PROGRESS_LINES // total > (done - 1) * _PROGRESS_LINES // total:
        end = "\r" if sys.stderr.isatty() and done < total else "\n"
        print(say("studies.progress", done=done, total=total), end=end, file=sys.stderr)


def _settings_table(settings: Sequence[Setting], say: Language) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(
        {
            "name": setting.name,
            "default": setting.default,
            "low": None if setting.choices else setting.limits[0],
            "high": None if setting.choices else setting.limits[1],
            "choices": "|".join(setting.choices or ()),
            "unit": say(setting.unit_label) if setting.unit_label else "",
            "status": setting.status,
            "source": setting.source,
            "group": say(setting.group),
            "label": say(setting.label),
        }
        for setting in settings
    )
