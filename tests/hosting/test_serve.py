import socket
import subprocess
import sys

import pytest

from obesity_model._cli.main import main
from tests.hosting.cluster import docker_command
from tests.hosting.pages import assert_works
from tests.support import environment, free_port, http, running_server


@pytest.mark.slow
def test_waitress_serves_where_there_is_no_gunicorn(tmp_path):
    with running_server(tmp_path, before="import sys; sys.modules['gunicorn'] = None") as server:
        assert assert_works(server) == "waitress"


@pytest.mark.slow
def test_a_request_line_is_bounded_and_never_logged(live_server):
    assert http.get(live_server.url + "?" + "x" * 70_000).status_code == 414
    with socket.create_connection(("127.0.0.1", port_of(live_server))) as connection:
        connection.sendall(b"GET /?name=confidential\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 400")
    assert "Invalid request" in live_server.output
    assert "confidential" not in live_server.output


@pytest.mark.slow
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
