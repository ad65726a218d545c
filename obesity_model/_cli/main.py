"""The `obesity-model` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from obesity_model._cli import backtest, brief, check, fit, run, seek, serve, study, validate, xmile
from obesity_model._messages import ENGLISH, LANGUAGES, InputError

_COMMANDS = (serve, run, seek, brief, check, backtest, study, xmile, validate, fit)
_BAD_INPUT = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"obesity-model: {' '.join(message.split())}\n")


def main(command_line: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Bad input is one line on standard error, and 2."""
    parser = _Parser(prog="obesity-model", description=ENGLISH("cli.about"))
    commands = parser.add_subparsers(title=ENGLISH("cli.commands"), required=True, dest="command")
    for module in _COMMANDS:
        module.add_command(commands)
    arguments = parser.parse_args(command_line)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    say = LANGUAGES[getattr(arguments, "lang", "en")]
    try:
        status = arguments.handler(arguments)
        sys.stdout.flush()
    except InputError as error:
        reason = ": ".join(filter(None, [error.field, say(error.message)]))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        reason = ": ".join(str(part) for part in (error.filename, error.strerror or error) if part)
    else:
        for remark in dict.fromkeys(map(say, getattr(arguments, "remarks", ()))):
            print(remark, file=sys.stderr)
        return int(status or 0)
    print("obesity-model:", *reason.splitlines(), file=sys.stderr)
    return _BAD_INPUT
