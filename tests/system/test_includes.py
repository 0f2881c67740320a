"""The lint step's check of the includes."""

import subprocess
import sys

import pytest

from harness import ROOT


def check(root, source, line):
    (root / source).parent.mkdir(parents=True)
    (root / source).write_text(f"#include <stdio.h>\n#include {line}\n")
    done = subprocess.run([sys.executable, ROOT / "tests/includes.py", root], text=True,
                          capture_output=True)
    return done.returncode, done.stderr


@pytest.mark.parametrize("source, line", [
    ("cli/commands/a.c", '"daemon/service.h"'), ("daemon/a.c", '"daemon/feeds/set.h"'),
    ("models/companions/a.c", '"models/heap.h"'), ("store/a.h", '"store/db.h"')])
def test_an_include_downward_passes(tmp_path, source, line):
    assert check(tmp_path, source, line) == (0, "")


@pytest.mark.parametrize("source, line", [
    ("config/a.c", '"daemon/feeds/serial.h"'), ("store/a.c", '"models/heap.h"'),
    ("daemon/feeds/a.c", '"daemon/service.h"'), ("daemon/http/a.h", '"daemon/feeds/set.h"'),
    ("models/a.c", '"models/companions/lan.h"'), ("models/companions/a.c", '"store/db.h"'),
    ("common/a.c", '"../store/db.h"'), ("common/a.c", "<store/db.h>")])
def test_a_wrong_include_fails_with_its_place(tmp_path, source, line):
    status, message = check(tmp_path, source, line)
    assert status == 1 and message.startswith(f"{source}:2: ") and line[1:-1] in message


def test_a_new_folder_must_be_given_a_place(tmp_path):
    status, message = check(tmp_path, "daemon/new/a.c", '"common/text.h"')
    assert status == 1 and "has no place" in message
