"""`obesity-model serve`: the dashboard and the HTTP API."""

import argparse
from dataclasses import replace

from obesity_model._hosting.settings import from_environment, read_port
from obesity_model._messages import ENGLISH


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Register `serve`, whose flags override the environment's settings."""
    about = ENGLISH("hosting.serve")
    parser = commands.add_parser("serve", help=about, description=about)
    parser.add_argument("--host", metavar="H", help=ENGLISH("hosting.host"))
    parser.add_argument("--port", metavar="P", help=ENGLISH("hosting.port"))
    parser.set_defaults(handler=_serve)


def _serve(arguments: argparse.Namespace) -> None:
    settings = from_environment()
    if arguments.host:
        settings = replace(settings, host=arguments.host)
    if arguments.port:
        settings = replace(settings, port=read_port(arguments.port, "--port"))

    from obesity_model._hosting.launch import serve

    serve(settings, lambda address: print(ENGLISH("hosting.ready", address=address), flush=True))
