import signal
import socket
import subprocess
import sys

import pytest

from obesity_model._cli.main import main
from obesity_model._scenario.link import LONGEST_LINK
from tests.hosting.cluster import docker_command
from tests.hosting.pages import linked_files
from tests.support import ROOT, environment, free_port, http, running_server


def assert_works(server):
    page = http.get(server.url + "?name=".ljust(LONGEST_LINK + 1, "x"))
    files = linked_files(page.text)
    assert any("/assets/" in path for path in files)
    assert all(http.get(server.url + path[1:]).ok for path in files)
    assert http.get(server.url + "_dash-layout").json()["props"]
    table = http.post(server.url + "api/v1/run?table=ratio", json={"version": 1, "area": "05"})
    assert table.text.splitlines()[1].startswith("05,baseline,2005,")
    return page.headers["Server"]


def test_a_wheel_serves_outside_the_checkout_and_stops_cleanly(tmp_path):
    site = tmp_path / "site"
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    install = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", site]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True, capture_output=True)
    before = (
        f"import sys; sys.path.insert(0, {str(site)!r})\n"
        "from obesity_model._resources import DATA; print(DATA)"
    )
    with running_server(tmp_path, before=before, cwd=tmp_path) as server:
        assert assert_works(server) == "gunicorn"
        server.signal(signal.SIGINT)
        assert server.popen.wait(30) == 0
    assert str(site) in server.output
    assert "Traceback" not in server.output


def test_waitress_serves_where_there_is_no_gunicorn(tmp_path):
    with running_server(tmp_path, before="import sys; sys.modules['gunicorn'] = None") as server:
        assert assert_works(server) == "waitress"


def test_a_request_line_is_bounded_and_never_logged(live_server):
    assert http.get(live_server.url + "?" + "x" * 70_000).status_code == 414
    with socket.create_connection(("127.0.0.1", port_of(live_server))) as connection:
        connection.sendall(b"GET /?name=confidential\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 400")
    assert "Invalid request" in live_server.output
    assert "confidential" not in live_server.output


def test_the_images_health_check_tells_up_from_down(live_server):
    def status(port):
        command = [sys.executable, *docker_command("    CMD")[1:]]
        return subprocess.run(command, env=environment(port=port), capture_output=True).returncode

    assert (status(port_of(live_server)), status(free_port())) == (0, 1)


@pytest.mark.parametrize("port", ["in use", "65536", "eighty"])
def test_an_unusable_port_is_one_line(port, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1]) if port == "in use" else port
        assert main(["serve", "--port", port]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "--port" in line


def port_of(server):
    return int(server.url.rstrip("/").rpartition(":")[2])
