"""What compose.yaml runs, on loopback: two gunicorn instances, Redis and the shipped nginx."""

import grp
import json
import os
import pwd
import re
import shutil
import socket
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from redis import Redis

from tests.support import ROOT, Process, environment, find_program, free_port

PREFIX = "/salud/obesidad/"
NGINX_CONFIG = (ROOT / "deploy/nginx.conf").read_text()


class RedisServer(Process):
    def __init__(self, folder):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = Redis.from_url(self.url)
        command = [find_program("redis-server"), "--bind", "127.0.0.1", "--port", self.port]
        super().__init__([*command, "--save", ""], folder / "redis.log", cwd=folder)

    def start(self):
        super().start()
        self.wait_until(lambda: socket.create_connection(("127.0.0.1", self.port)).close() is None)


class Instance(Process):
    """Started with the Dockerfile's command."""

    def __init__(self, folder, redis_url):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}{PREFIX}"
        program, *arguments = docker_command("CMD")
        env = environment(port=self.port, prefix=PREFIX, redis_url=redis_url)
        super().__init__([find_program(program), *arguments], folder / f"{self.port}.log", env=env)


@dataclass
class Cluster:
    url: str
    """The proxy's, with the prefix and a last slash."""
    proxy: Process
    instances: list[Instance]
    redis: RedisServer


def docker_command(start):
    """The command on the Dockerfile's line that starts so."""
    return json.loads(re.search(rf"^{start} (\[.*)", (ROOT / "Dockerfile").read_text(), re.M)[1])


@contextmanager
def running_cluster(folder):
    with ExitStack() as stack:
        redis = stack.enter_context(RedisServer(folder))
        instances = [stack.enter_context(Instance(folder, redis.url)) for _ in range(2)]
        for instance in instances:
            instance.wait_for_page(instance.url + "healthz")
        proxy = stack.enter_context(running_proxy(folder, _with_fixed_replicas(instances)))
        yield Cluster(proxy.url, proxy, instances, redis)


@contextmanager
def running_proxy(folder, config):
    """nginx with a configuration whose port and folder are made local."""
    port, spool, path = free_port(), folder / "spool", folder / "nginx.conf"
    spool.mkdir()
    assert "listen 8080;" in config
    config = config.replace("/tmp/", f"{spool}/")
    path.write_text(config.replace("listen 8080;", f"listen 127.0.0.1:{port};"))
    directives = "daemon off;"
    if os.geteuid() == 0:
        # Some builds assume a group that not every system has.
        directives += f" user nobody {grp.getgrgid(pwd.getpwnam('nobody').pw_gid).gr_name};"
    command = [find_program("nginx"), "-e", "stderr", "-g", directives, "-c", path]
    with Process(command, folder / "nginx.log") as proxy:
        proxy.url = f"http://127.0.0.1:{port}{PREFIX}"
        proxy.wait_for_page(proxy.url + "healthz")
        # From here on, a request fails if nginx tries to write its body to disk.
        shutil.rmtree(spool)
        yield proxy


def _with_fixed_replicas(instances):
    """Addresses in place of Docker's name, which also lets an older nginx run the file."""
    config = NGINX_CONFIG.replace(re.search(r"resolver .*", NGINX_CONFIG)[0], "")
    upstream = re.search(r"server app:8050 resolve.*", config)[0]
    replicas = (
        upstream.replace("app:8050 resolve", f"127.0.0.1:{instance.port}") for instance in instances
    )
    return config.replace(upstream, "\n".join(replicas))
