"""Bytes to text: a named encoding, and telnet on TCP alone."""

import pytest

from sites import real_log


def table(*names):
    return "start,hold,terminal\n" + "".join(
        f"2026-03-02 09:0{place}:00,60,{name}\n" for place, name in enumerate(names))


def test_a_file_is_not_decoded_as_telnet(site):
    names = ["aÿú", "b", "cÿû", "d"]
    site.load(table(*names).encode("cp1252"))
    assert site.sessions("terminal") == names


def test_the_field_case_of_byte_255(site):
    assert site.load_files(real_log("") / ".." / "cases" / "csv-byte-255.csv")["sessions"] == 4


def test_a_file_that_is_not_utf8_is_named(site):
    done = site.run("import", "--dry-run", site.write("in.csv", table("Яна").encode("cp1251")))
    assert "in.csv: line 2 is not UTF-8" in done.stderr and "--encoding" in done.stderr


@pytest.mark.parametrize("encoding, name", [
    ("cp1251", "Таня"), ("cp866", "Таня"), ("shift_jis", "田中"), ("utf-32be", "Ċ😀"),
    ("utf-16", "Ċ😀"), ("cp037", "Zoë")])
def test_a_named_encoding(site, encoding, name):
    site.load(table(name, "b").encode(encoding), "--encoding", encoding)
    assert site.sessions("terminal") == [name, "b"]


def test_an_unknown_encoding_is_refused(site):
    assert "iconv -l" in site.refuse(table("a"), "--encoding", "klingon", status=2)


def test_a_live_feed_has_an_encoding_beneath_telnet(daemon):
    daemon.feed.update(format="csv", encoding="cp866")
    daemon.start().store(b"\xff\xfb\x01" + table("Таня").encode("cp866"))
    assert daemon.rows("SELECT terminal FROM sessions") == [("Таня",)]
