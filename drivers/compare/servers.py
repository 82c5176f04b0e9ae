"""Starts Neo4j and a Graft cluster on loopback, and stops them."""

import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

MEMBERS = 3
PEER_PORT_OFFSET = 100
START_SECONDS = 300


def free_port(offsets: list[int]) -> int:
    """Finds a port such that those at the given offsets from it are free too."""
    # Below the range from which the system picks ports for outgoing connections.
    for port in range(21000, 32000, 211):
        try:
            with ExitStack() as stack:
                for offset in offsets:
                    stack.enter_context(socket.socket()).bind(("127.0.0.1", port + offset))
        except OSError:
            continue
        return port
    raise RuntimeError("found no free port on loopback")


@contextmanager
def running(command: list[str | Path], log: Path, ready: str) -> Iterator[None]:
    """Runs a command for the length of the block, which starts once its output has `ready`."""
    with log.open("wb") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + START_SECONDS
        while ready not in log.read_text(errors="replace"):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield
    finally:
        process.terminate()
        process.wait()


@contextmanager
def neo4j_server(jars: Path, folder: Path) -> Iterator[str]:
    """Yields the address of an empty Neo4j."""
    port = free_port([0])
    launcher = Path(__file__).parent / "neo4j" / "Serve.java"
    java: list[str | Path] = ["java", "-Xmx2g", "-Duser.timezone=UTC", "-cp", jars / "*"]
    with running([*java, launcher, folder / "neo4j", str(port)], folder / "neo4j.log", "Serving"):
        yield f"127.0.0.1:{port}"


@contextmanager
def graft_cluster(graft: Path, folder: Path) -> Iterator[str]:
    """Yields the address of one member of an empty cluster."""
    port = free_port([base + i for base in (0, PEER_PORT_OFFSET) for i in range(MEMBERS)])
    flags = [f"--nodes={MEMBERS}", f"--port={port}", f"--data={folder / 'graft'}"]
    with running([graft, "cluster", "up", *flags], folder / "graft.log", "Graft is up"):
        yield f"127.0.0.1:{port}"
