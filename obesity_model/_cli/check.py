"""`obesity-model check` shows a survey as it was understood; `template` gives one to fill in."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from obesity_model._messages import ENGLISH, LANGUAGES, InputError, Language
from obesity_model._vocabulary import ALL, FORMATS, age_label

if TYPE_CHECKING:
    from obesity_model._service.survey_files import Options, Upload

# Spelled out, so that building the parser does not import the reader. A test keeps them in step.
CHOICES = {
    "use": ("add", "new"),
    "encoding": ("utf-8", "cp1252", "cp850", "mac-roman", "cp1250", "cp1251"),
    "decimal": ("point", "comma"),
    "shares": ("fractions", "percentages", "counts"),
    "male": ("0", "1", "2", "m", "h"),
    "ses_numbers": ("groups", "quintiles", "quartiles"),
    "areas": ("colombian", "own", "numbered"),
    "urban": ("0", "1", "2", "3"),
    "age_unit": ("years", "months", "days"),
    "weight_unit": ("kilograms", "pounds"),
    "height_unit": ("metric", "inches"),
    "dates": ("day-first", "month-first"),
    "fieldwork": ("joined", "separate"),
}


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Adds both `check` and `template`."""
    summary = ENGLISH("uploads.help_check")
    parser = commands.add_parser("check", help=summary, description=summary)
    parser.add_argument(
        "file", type=Path, nargs="+", metavar="FILE", help=ENGLISH("uploads.help_file")
    )
    parser.add_argument(
        "--format", choices=FORMATS, default="csv", help=ENGLISH("uploads.help_format")
    )
    parser.add_argument(
        "--lang", choices=list(LANGUAGES), default="en", help=ENGLISH("uploads.help_lang")
    )
    add_reading_flags(parser)
    parser.set_defaults(handler=_check)

    summary = ENGLISH("uploads.help_template")
    parser = commands.add_parser("template", help=summary, description=summary)
    parser.add_argument(
        "kind", choices=("table", "records", "colombia"), help=ENGLISH("uploads.help_template_kind")
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help=ENGLISH("uploads.help_template_output"),
    )
    parser.add_argument(
        "--lang", choices=list(LANGUAGES), default="en", help=ENGLISH("uploads.help_template_lang")
    )
    parser.set_defaults(handler=_write_template)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `reading_options` turns into Options."""
    flags = parser.add_argument_group(ENGLISH("uploads.help_options"))
    flags.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help=ENGLISH("uploads.help_column"),
    )
    flags.add_argument("--sheet", metavar="NAME", help=ENGLISH("uploads.help_sheet"))
    flags.add_argument("--survey-year", type=int, metavar="YEAR", help=ENGLISH("uploads.help_year"))
    for option, choices in CHOICES.items():
        flags.add_argument(
            f"--{option.replace('_', '-')}",
            choices=("auto", *choices),
            default="auto",
            help=ENGLISH(f"uploads.help_option_{option}"),
        )


def reading_options(arguments: argparse.Namespace) -> "Options":
    """The user's corrections, from the flags of `add_reading_flags`."""
    from obesity_model._service.survey_files import Options

    pairs = (pair.partition("=") for pair in arguments.column)
    return Options.parse(
        {
            "columns": {field.strip(): header or None for field, _, header in pairs},
            "sheet": arguments.sheet,
            "year": arguments.survey_year,
            **{option: getattr(arguments, option) for option in CHOICES},
        }
    )


def _check(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.text import table_text
    from obesity_model._service.survey_files import read_file, understood_table

    upload = read_file(arguments.file, reading_options(arguments), may_be_alone=True)
    sys.stdout.write(table_text(understood_table(upload), arguments.format))
    print(*_account(upload, LANGUAGES[arguments.lang]), sep="\n", file=sys.stderr)


def _write_template(arguments: argparse.Namespace) -> None:
    from obesity_model._exports.dataset_workbook import dataset_workbook, template
    from obesity_model._service.survey_files import stand_alone

    language, ending = LANGUAGES[arguments.lang], arguments.output.suffix.lower()
    endings = [".xlsx"] if arguments.kind == "colombia" else [".csv", ".xlsx"]
    if ending not in endings:
        raise InputError("uploads.bad_ending", endings=" / ".join(endings))
    if arguments.kind == "colombia":
        content = dataset_workbook(stand_alone(), language)
    else:
        content = template(arguments.kind, ending[1:], language)
    arguments.output.write_bytes(content)


def _account(upload: "Upload", say: Language) -> Iterator[str]:
    from obesity_model._service.survey_files import demographic_defaults

    defaults = demographic_defaults(upload.dataset) if upload.use == "new" else []
    yield say(f"uploads.kind_{upload.layout.kind}", count=say.number(upload.rows_used))
    columns = (f"{field}={header}" for field, header in upload.layout.mapping.items())
    yield say("uploads.mapping", columns=", ".join(columns))
    notes = [note for note in upload.assumptions if note not in upload.warnings]
    yield from map(say, (*notes, *defaults, *upload.left_out, *upload.warnings))
    has_zones = (upload.summary["zone"] != ALL).any()
    for wave in upload.summary.to_dict("records"):
        line = say(
            "uploads.summary",
            year=wave["year"],
            ages=age_label((wave["age_from"], wave["age_to"])),
            overweight=say.percent(wave["overweight"]),
            obese=say.percent(wave["obese"]),
            n=say.number(wave["n"]),
        )
        yield say(f"uploads.summary_{wave['zone']}", text=line) if has_zones else line
