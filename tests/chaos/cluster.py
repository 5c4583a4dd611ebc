"""Three NATS servers and the services' replicas, as processes to kill, freeze and start again."""

import asyncio
import mmap
import os
import signal
import socket
import struct
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from sunkeep.cli.main import SERVICES
from sunkeep.demo.processes import START_TIMEOUT_S, Processes, _nats_server

HOST = "127.0.0.1"
NODES = ("nats-1", "nats-2", "nats-3")
LEASED = ("planner", "rtc", "gateway")


def replicas_of(service):
    return [f"{service}-{number}" for number in ((1, 2) if service in LEASED else (1,))]


REPLICAS = [name for service in SERVICES for name in replicas_of(service)]


def free_ports(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((HOST, 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in sockets]


class Cluster(Processes):
    """`without` names the safeguard that `launch.py` takes out of each service, if any."""

    def __init__(self, folder, without):
        super().__init__(folder)
        self._without = without
        ports = free_ports(2 * len(NODES))
        self._ports = dict(zip(NODES, ports[::2], strict=True))
        self._routes = {n: f"nats://{HOST}:{p}" for n, p in zip(NODES, ports[1::2], strict=True)}
        self.urls = [f"nats://{HOST}:{port}" for port in self._ports.values()]
        self._log_starts = {}
        (folder / "clock").write_bytes(bytes(8))
        with (folder / "clock").open("r+b") as file:
            self._clock = mmap.mmap(file.fileno(), 8)

    def __exit__(self, *_):
        for name in list(self.children):
            self.kill(name)

    def now_s(self):
        """The services' wall clock. NATS and the hardware keep the true time."""
        return time.time() + struct.unpack("q", self._clock)[0]

    def move_clock(self, by_s):
        self._clock[:] = struct.pack("q", struct.unpack("q", self._clock)[0] + by_s)

    async def start(self, *names):
        """Returns once each one's log says that it is ready."""
        for name in names:
            log = self.folder / f"{name}.log"
            self._log_starts[name] = log.stat().st_size if log.exists() else 0
            (self._start_node if name in NODES else self._start_replica)(name)
        deadline = time.monotonic() + START_TIMEOUT_S
        for name in names:
            sign = "Server is ready" if name in NODES else '"event": "ready"'
            while sign not in self.log_of(name):
                await self._pause(name, deadline)
                await asyncio.sleep(0.2)

    def log_of(self, name):
        """What it has logged since its last start."""
        return (self.folder / f"{name}.log").read_bytes()[self._log_starts[name] :].decode()

    def kill(self, name):
        child = self.children.pop(name)
        child.kill()
        child.wait()

    def freeze(self, name):
        self.children[name].send_signal(signal.SIGSTOP)

    def thaw(self, name):
        self.children[name].send_signal(signal.SIGCONT)

    def process_at(self, port):
        """The name and process id of the gateway whose socket has this local port."""
        for name in replicas_of("gateway"):
            with suppress(KeyError, psutil.Error):
                process = psutil.Process(self.children[name].pid)
                if any(link.laddr.port == port for link in process.net_connections("tcp4")):
                    return name, process.pid
        return "an unknown process", 0

    def _start_node(self, name):
        options = {
            "server_name": name,
            "addr": HOST,
            "port": self._ports[name],
            "store_dir": self.folder / name,
            "cluster_name": "chaos",
            "cluster": self._routes[name],
            "routes": ",".join(self._routes.values()),
        }
        flags = [f"--{key}={value}" for key, value in options.items()]
        self._start(name, [_nats_server(), "--jetstream", *flags])

    def _start_replica(self, name):
        own = {key: value for key, value in os.environ.items() if not key.startswith("SUNKEEP_")}
        given = {"SUNKEEP_NATS_URL": ",".join(self.urls), "SUNKEEP_REPLICAS": str(len(NODES))}
        launch = [sys.executable, "-P", str(Path(__file__).with_name("launch.py"))]
        arguments = [name.partition("-")[0], str(self.folder / "clock"), self._without or ""]
        self._start(name, launch + arguments, own | given)
