"""Find the programs that tests need, and run real servers on loopback."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import requests

ROOT = Path(__file__).parents[1]
MAIN = "import sys; from obesity_model._cli.main import main; sys.exit(main())"
PATIENCE_SECONDS = 60

http = requests.Session()
http.trust_env = False
http.headers["Connection"] = "close"


def missing(what):
    """A test without its program is skipped on a laptop, but never in CI."""
    reason = f"{what} is not installed; scripts/test installs it where it can"
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def find_program(name):
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])
    return shutil.which(name, path=folders) or missing(name)


def find_chromium(playwright):
    """For `executable_path`: the one in $CHROMIUM, the system's, or Playwright's own."""
    bundled = playwright.chromium.executable_path
    system = shutil.which("chromium")
    # Playwright cannot drive a snap.
    system = None if system and system.startswith("/snap/") else system
    return os.environ.get("CHROMIUM") or system or shutil.which(bundled) or missing("Chromium")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    """This process's, with only the given OBESITY_MODEL_ settings."""
    kept = {name: text for name, text in os.environ.items() if "OBESITY_MODEL_" not in name}
    return kept | {f"OBESITY_MODEL_{name.upper()}": str(value) for name, value in settings.items()}


class Process:
    """A program and its children, with their output in a file."""

    def __init__(self, command, log, *, env=None, cwd=ROOT):
        self._command, self._log, self._options = command, log, {"env": env, "cwd": cwd}
        self.start()

    def start(self):
        with self._log.open("ab") as output:
            self.popen = subprocess.Popen(
                [str(part) for part in self._command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                **self._options,
            )

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    def signal(self, number):
        os.killpg(self.popen.pid, number)

    def kill(self):
        if self.popen.returncode is None:
            with suppress(ProcessLookupError):
                self.signal(signal.SIGKILL)
            self.popen.wait()

    def wait_until(self, condition):
        """The condition's first true result. A refused connection counts as false."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.popen.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                if result := condition():
                    return result
            time.sleep(0.03)
        pytest.fail(f"Gave up waiting for {self._command}:\n{self.output}")

    def wait_for_page(self, url):
        self.wait_until(lambda: http.get(url, timeout=PATIENCE_SECONDS).ok)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


@contextmanager
def running_server(folder, *, before="", cwd=ROOT, **settings):
    """`obesity-model serve` on a free port. Its `url` ends in a slash.

    `before` is Python to run first, and `settings` are such as `prefix="/obesidad/"`.
    """
    command = [sys.executable, "-c", f"{before}\n{MAIN}", "serve", "--port", "0"]
    with Process(command, folder / "server.log", env=environment(**settings), cwd=cwd) as server:
        server.url = server.wait_until(lambda: re.search(r"http://\S+", server.output))[0]
        server.wait_for_page(server.url + "healthz")
        yield server
