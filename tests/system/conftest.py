import os
import subprocess
import zlib

import pytest

from browsers import Chromium
from live import Daemon, Receiver, Terminal
from pages import page_of
from sites import Site


def pytest_addoption(parser):
    parser.addoption("--one-in", type=int, default=1, metavar="N",
                     help="run about one test in N; the choice follows from their names")


def pytest_collection_modifyitems(config, items):
    items[:] = [item for item in items
                if zlib.crc32(item.nodeid.encode()) % config.getoption("--one-in") == 0]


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


@pytest.fixture(scope="module")
def browser():
    made = Chromium()
    yield made
    made.close()


@pytest.fixture(scope="session")
def pages(tmp_path_factory):
    """Gives a page of pages.py by its name."""
    own = tmp_path_factory.getbasetemp()
    return lambda name: page_of(name, own.parent if "PYTEST_XDIST_WORKER" in os.environ else own)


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
