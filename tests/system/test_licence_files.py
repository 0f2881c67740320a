"""A switch's licence_file on disk: a folder, a file that is missing or faulty, and a change."""

import json

import pytest

from licences import hold, log_of
from live import get
from traffic import HOUR

LOG = log_of(hold(9 * HOUR, HOUR, "ana@a"))


def seats(count, sign="01"):
    return f"INCREMENT cad acme 1.0 permanent {count} SIGN={sign}\n"


def configure(site, path):
    site.load(LOG.encode())
    return site.configure(switches={"flexlm": {"licence_file": path}},
                          feeds=[{"name": "main", "listen": "127.0.0.1:7070"}])


def test_a_folder_is_its_files_named_lic(site):
    (site.folder / "licences" / "old.lic").mkdir(parents=True)
    site.write("licences/a.lic", seats(4))
    site.write("licences/b.LIC", seats(2, "02") + seats(4) + seats("many"))
    site.write("licences/b.lic.bak", seats(50))
    said = configure(site, "licences").run("check", "-c", site.config).stderr
    assert "b.LIC: line 3: 'many' is not a count" in said and "old.lic: Is a directory" in said
    assert site.only_class()["current_ports"] == 6


@pytest.mark.parametrize("path, words", [
    ("gone.lic", "gone.lic: No such file"), (".", "no file named *.lic"),
    ("client.dat", "no FEATURE or INCREMENT line")])
def test_a_missing_licence_file_is_a_warning(site, path, words):
    site.write("client.dat", "SERVER lic1 ANY\nUSE_SERVER\n")
    assert words in configure(site, path).run("check", "-c", site.config).stderr
    assert site.only_class()["current_ports"] is None


@pytest.mark.parametrize("text, words", [(seats(1) * 10001, "limit of 10000 licences"),
                                         ("#" * 2**24 + "\n", "limit of 16 MiB")], ids=["", "size"])
def test_a_licence_file_past_a_limit_is_refused(site, text, words):
    site.write("big.lic", text.encode())
    [complaint] = site.complaints("switches: {flexlm: {licence_file: big.lic}}")
    assert words in complaint


@pytest.fixture
def watching(daemon):
    (daemon.folder / "licences").mkdir()
    (daemon.folder / "site.log").write_text(LOG)
    daemon.use_clock()
    daemon.use_source(file=str(daemon.folder / "site.log"), format="flexlm", switch="s")
    daemon.start(switches={"s": {"licence_file": "licences"}},
                 http={"listen": f"127.0.0.1:{daemon.port}"}).await_count("sessions", 1)
    return daemon


def put(daemon, name, text):
    (daemon.folder / "draft").write_text(text)
    (daemon.folder / "draft").replace(daemon.folder / "licences" / name)


def test_the_daemon_notices_a_new_or_changed_file(watching):
    assert "no file named *.lic" in watching.log
    for change, (name, count, owned) in enumerate([("a.lic", 4, 4), ("b.lic", 2, 6),
                                                   ("a.lic", 7, 9)], 1):
        put(watching, name, seats(count))
        watching.await_log("reloaded /", change)
        [switch] = json.loads(get(watching.port, "/api/v1/report").text)["switches"]
        assert switch["classes"][0]["current_ports"] == owned


def test_an_unfinished_edit_of_the_configuration_is_not_loaded_with_it(watching):
    watching.configure(retention="1h")
    put(watching, "a.lic", seats(4))
    watching.await_log("send SIGHUP")
    assert "reloaded" not in watching.log
