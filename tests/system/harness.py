"""Runs the real binary."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACXD = os.environ.get("PACXD", str(ROOT / "build" / "pacxd"))
PATIENCE_S = int(os.environ.get("PACXD_PATIENCE_S", 120))  # Only a failing test waits this long.


def environment(**more):
    return {**os.environ, "TZ": "UTC", **more}


def pacxd(*arguments, status=0, env=None, **options):
    """Runs a command to its end, and checks its exit status unless that is None."""
    done = subprocess.run(
        [PACXD, *map(str, arguments)], capture_output=True, encoding="utf-8",
        timeout=PATIENCE_S, env=environment(**(env or {})), **options)
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    assert status in (None, done.returncode), f"exit {done.returncode}: {done.stderr}"
    return done


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def pacxd_json(*arguments, **options):
    return strict_json(pacxd(*arguments, "--json", **options).stdout)
