import subprocess

import pytest

from live import Daemon, Receiver, Terminal
from sites import Site


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture
def daemon(tmp_path):
    """Not started yet. If it is left running, it must stop cleanly."""
    made = Daemon(tmp_path)
    yield made
    if made.process:
        made.stop()


@pytest.fixture
def receiver():
    made = Receiver()
    yield made
    made.close()


@pytest.fixture
def terminal(tmp_path):
    made = Terminal(tmp_path / "ttyPACX")
    yield made
    if made.master is not None:
        made.unplug()


@pytest.fixture
def spawn():
    """Starts programs that are killed when the test ends."""
    processes = []

    def start(*command, **options):
        processes.append(subprocess.Popen(list(map(str, command)), **options))
        return processes[-1]
    yield start
    for process in processes:
        process.kill()
        process.wait()
