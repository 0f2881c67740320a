"""The demo, what `make install` lays down, and the daemon under a service manager."""

import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import textwrap
from pathlib import Path

import pytest

from harness import PACXD, PATIENCE_S, ROOT, environment, pacxd, pacxd_json, strict_json
from live import free_port, get, query, wait_for

COMMANDS = ["run", "check", "import", "learn", "forget", "recorded", "report", "options",
            "shortages", "plan", "backtest", "advise", "status", "calc", "simulate", "demo",
            "backup", "notify-test"]


def output(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True,
                          timeout=PATIENCE_S, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    path = tmp_path_factory.mktemp("prefix")
    output("make", "-C", Path(PACXD).parent, "install", f"prefix={path}")
    return path


def test_the_installed_demo_does_the_whole_job(prefix, tmp_path):
    for _ in "first", "again":
        text = output(prefix / "bin/pacxd", "demo", "--seed", 2, cwd=tmp_path, env=environment())
    folder = tmp_path / "pacxd-demo"
    report = pacxd_json("report", "-c", folder / "pacxd.yaml")
    assert strict_json((folder / "webhook.json").read_text())["data"] == report
    assert len(report["switches"][0]["classes"]) == 34
    assert query(folder / "pacxd.db", "SELECT count(*) FROM events") == [
        (pacxd("simulate", "--seed", 2).stdout.count("\n"),)]
    assert query(folder / "pacxd.db", "SELECT count(*), min(cause) FROM runs") == [(8, "scheduled")]
    assert "Total:" in text and "<svg" in (folder / "report.html").read_text()
    assert "mean_wait_s" in output("sh", "-c", re.search("sqlite3 .*", text)[0], cwd=tmp_path)


def test_the_demo_leaves_other_files_alone(tmp_path):
    (tmp_path / "pacxd.db").write_text("precious")
    assert "in the way" in pacxd("demo", "--dir", tmp_path, status=1).stderr
    assert (tmp_path / "pacxd.db").read_text() == "precious"


def test_the_served_demo_goes_on_until_it_is_interrupted(spawn, tmp_path):
    def lines():
        return strict_json(get(port, "/api/v1/status").text)["feeds"][0]["lines"]

    port = free_port()
    demo = spawn(PACXD, "demo", "--serve", "--listen", port, cwd=tmp_path, stdout=subprocess.PIPE)
    assert any(f"http://127.0.0.1:{port}/".encode() in line for line in demo.stdout)
    before = lines()
    wait_for(lambda: lines() > before)
    assert "<svg" in get(port, "/").text
    demo.send_signal(signal.SIGINT)
    assert demo.wait(PATIENCE_S) == 0
    assert not pacxd_json("status", "--db", tmp_path / "pacxd-demo/pacxd.db")["running"]


def test_the_unit_is_valid_and_hardened(prefix):
    unit = prefix / "lib/systemd/system/pacxd.service"
    assert "pacxd.service" not in output("systemd-analyze", "verify", "--man=no", unit)
    score = re.search(r"exposure level for pacxd.service: ([\d.]+)",
                      output("systemd-analyze", "security", "--offline=true", unit))[1]
    print("exposure", score)
    assert float(score) <= 2.5


def test_the_configuration_is_sound_with_and_without_its_comments(prefix, tmp_path):
    shipped = prefix / "etc/pacxd/pacxd.yaml"
    pacxd("check", "-c", shipped)
    (tmp_path / "webhook.url").write_text("http://127.0.0.1:9/\n")
    (tmp_path / "all.yaml").write_text(re.sub(r"(?m)^#(?=[a-z]|  [-a-z]|    [a-z]|      \")", "",
                                              shipped.read_text()).replace("/etc/pacxd/w", "w"))
    assert "1 webhook" in pacxd("check", "-c", tmp_path / "all.yaml").stdout


def test_the_man_pages(prefix):
    pages = prefix / "share/man/man8/pacxd.8", prefix / "share/man/man5/pacxd.yaml.5"
    assert output("mandoc", "-Tlint", "-Wwarning", *pages) == ""
    commands, keys = (re.sub(".\b", "", output("mandoc", "-Tascii", page)) for page in pages)
    assert all(re.search(rf"^       {command}\b", commands, re.M) for command in COMMANDS)
    sources = "".join(path.read_text() for path in (ROOT / "config").glob("*.c"))
    names = set(re.findall(r'\{[A-Z]+\("(\w+)", [A-Z]+,', sources)) - {"share"}
    assert len(names) > 50
    assert [name for name in names if not re.search(rf"\b{name}\b", keys)] == []


@pytest.mark.parametrize("words, offered", [
    ([""], COMMANDS), (["ba"], ["backtest", "backup"]), (["report", "--wh"], ["--what-if"]),
    (["report", "--basis", ""], ["average", "busiest", "replay", "forecast"]),
    (["report", "--db", ""], [])])
def test_bash_completion(prefix, words, offered):
    script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _pacxd; echo "${COMPREPLY[@]}"')
    assert output("bash", "-c", script, prefix / "share/bash-completion/completions/pacxd", PACXD,
                  *words).split() == offered


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_with_an_example(command):
    assert re.search(rf"Examples?:\n.*pacxd {command}", pacxd(command, "--help").stdout)
    assert "--help" in pacxd(command, "--no-such-flag", status=2).stderr


SERVICE_USER = 65534


@pytest.fixture
def package():
    """The package's paths and owners, in a folder that the service's user can reach."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "state").mkdir(0o750)
        os.chown(folder / "state", SERVICE_USER, SERVICE_USER)
        shutil.copy(PACXD, folder)
        yield folder


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as two users")
@pytest.mark.parametrize("import_first", [True, False], ids=["import first", "service first"])
def test_from_package_to_first_alert(package, receiver, spawn, import_first):
    def load():
        pacxd("import", "-c", config, f"{log}.1", log)

    def day(number):
        return f"0:00:00 (lmgrd) TIMESTAMP 3/{number}/2026\n" + "".join(
            f'{hour}:{minute}:00 (acme) {verb}: "cad" kim@w\n'
            for hour in range(8, 18) for minute, verb in [(10, "OUT"), (40, "IN")])

    config, log, db = package / "pacxd.yaml", package / "lmgrd.log", package / "state/pacxd.db"
    [example] = re.findall(r"```yaml\n( *database: /var/lib.*?)```",
                           (ROOT / "README.md").read_text(), re.S)
    config.write_text(re.sub('https://[^"]*', receiver.url, textwrap.dedent(example))
                      .replace("/var/lib/pacxd", "state").replace("/var/log/", ""))
    (package / "lmgrd.log.1").write_text(day(2) + day(3))
    log.write_text(day(4))
    for path in config, log:
        path.chmod(0o644)
    if import_first:
        load()
    pacxd("notify-test", "-c", config, env={"no_proxy": "*"})
    service = spawn(package / "pacxd", "run", "-c", config, user=SERVICE_USER, group=SERVICE_USER,
                    extra_groups=[], umask=0o027, env=environment(no_proxy="*"),
                    stderr=subprocess.PIPE)
    assert any(b"is ready" in line for line in service.stderr)
    wait_for(lambda: query(db, "SELECT position NOTNULL AND lines > 0 FROM feed") == [(1,)])
    if not import_first:
        load()
    service.send_signal(signal.SIGUSR1)
    assert b"cad" in receiver.post(1).body
    assert query(db, "SELECT switch, count(*) FROM sessions GROUP BY 1") == [("licences", 30)]
    assert {path.stat().st_uid for path in db.parent.iterdir()} == {SERVICE_USER}


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as two users")
def test_a_database_of_roots_is_named_as_the_cause(package):
    pacxd("import", "--db", package / "state/pacxd.db", "-", input="2026-03-02T08:00:00Z RESTART\n")
    os.chown(package / "state/pacxd.db", 0, 0)
    done = subprocess.run([package / "pacxd", "import", "--db", package / "state/pacxd.db", "-"],
                          input="2026-03-02T09:00:00Z RESTART\n", user=SERVICE_USER,
                          capture_output=True, text=True)
    assert "belongs to root" in done.stderr and f"chown {SERVICE_USER}" in done.stderr


def test_readiness_the_watchdog_and_priorities(daemon, spawn, tmp_path):
    def told(state):
        while manager.recv(100) != state:
            pass

    daemon.configure(feeds=[{"name": "main", "serial": str(tmp_path / "absent")}])
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager, \
            open(tmp_path / "journal", "w") as journal:
        name, stream = f"pacxd-test-notify-{os.getpid()}", os.fstat(journal.fileno())
        manager.bind("\0" + name)
        manager.settimeout(PATIENCE_S)
        process = spawn(PACXD, "run", "-c", daemon.config, stderr=journal, env=environment(
            NOTIFY_SOCKET="@" + name, WATCHDOG_USEC="300000",
            JOURNAL_STREAM=f"{stream.st_dev}:{stream.st_ino}"))
        assert manager.recv(100) == b"READY=1"
        assert pacxd_json("status", "--db", daemon.db)["feeds"][0]["state"] == "down"
        assert [manager.recv(100) for _ in range(3)] == [b"WATCHDOG=1"] * 3
        process.send_signal(signal.SIGHUP)
        told(b"RELOADING=1")
        assert manager.recv(100) == b"READY=1"
        process.terminate()
        told(b"STOPPING=1")
        assert process.wait(PATIENCE_S) == 0
    assert re.findall(r"(?m)^<(\d)>(\w+)", (tmp_path / "journal").read_text()) == [
        ("4", "feed"), ("6", "pacxd"), ("6", "reloaded")]
