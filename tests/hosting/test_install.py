"""Installed outside the checkout, the package serves the page and writes a brief.

Its dependencies are those of the running Python, so nothing is downloaded.
"""

import re
import shutil
import signal
import subprocess
import sys

import pytest
from pypdf import PdfReader

from tests.hosting.pages import assert_works
from tests.support import ROOT, Process, environment, find_program

pytestmark = pytest.mark.slow


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    output(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A new repository with the checkout's files as they now stand, committed or not."""
    git, repository = find_program("git"), folder / "repository"
    unwanted = shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__", "tests")
    shutil.copytree(ROOT, repository, ignore=unwanted)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        output(git, *author, *step, cwd=repository)
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_package_serves_the_page_and_writes_a_brief(source, tmp_path):
    site = tmp_path / "site"
    flags = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--target", site]
    output(sys.executable, "-m", "pip", "install", *flags, source(tmp_path))
    elsewhere = {"cwd": tmp_path, "env": environment() | {"PYTHONPATH": str(site)}}
    where = "from obesity_model._resources import DATA; print(DATA)"
    assert output(sys.executable, "-c", where, **elsewhere).startswith(str(site.resolve()))

    serve = [site / "bin/obesity-model", "serve", "--port", "0"]
    with Process(serve, tmp_path / "server.log", **elsewhere) as server:
        server.url = server.wait_until(lambda: re.search(r"http://\S+", server.output))[0]
        assert assert_works(server) == "gunicorn"
        server.signal(signal.SIGINT)
        assert server.popen.wait(30) == 0
    assert "Traceback" not in server.output

    brief = ["brief", "--area", "05", "--zone", "all", "--ages", "20+", "-o", "brief.pdf"]
    output(sys.executable, "-m", "obesity_model", *brief, **elsewhere)
    first_page, _ = PdfReader(tmp_path / "brief.pdf").pages
    assert "Antioquia" in first_page.extract_text()
