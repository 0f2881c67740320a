"""Checks that includes run one way, between folders and between the subfolders of each.

Usage: includes.py ROOT. A folder may include itself and those on later rows, but not its neighbours
on a row. A folder that is not listed fails, so that a new one is given its place.
"""

import re
import sys
from pathlib import Path, PurePosixPath
from typing import Iterator, Optional

Rows = list[list[str]]

FOLDERS: Rows = [["cli"], ["daemon"], ["report"], ["config"], ["parsers", "store", "models"],
                 ["common"]]

# "." stands for the files at the folder's top.
SUBFOLDERS: dict[str, Rows] = {
    "cli": [["."], ["commands"], ["demo"], ["import", "calc", "advise", "simulate"]],
    "daemon": [["."], ["feeds", "publish", "http"], ["writer"], ["runtime"]],
    "report": [["page"], ["render"], ["analysis"]],
    "parsers": [["learn"], ["formats", "licence"], ["table"], ["."], ["text"]],
    "store": [["upkeep"], ["history", "results"], ["ingest"], ["."]],
    "models": [["advice", "plan", "remedies", "companions"], ["forecast"], ["replay"], ["rules"],
               ["demand"], ["queueing"], ["log"], ["."]],
}

INCLUDE = re.compile(r'\s*#\s*include\s*(?:"([^"]+)"|<([^>]+)>)')
CONFIGURED = "config.h"  # written by ./configure


def row_of(rows: Rows, name: str) -> Optional[int]:
    return next((number for number, row in enumerate(rows) if name in row), None)


def place_of(path: PurePosixPath) -> Optional[tuple[int, int]]:
    """The rows of a file's folder and of its subfolder."""
    folder, subfolder = path.parts[0], "/".join(path.parts[1:-1]) or "."
    outer, inner = row_of(FOLDERS, folder), row_of(SUBFOLDERS.get(folder, [["."]]), subfolder)
    return None if outer is None or inner is None else (outer, inner)


def may_include(source: PurePosixPath, target: PurePosixPath) -> bool:
    here, there = place_of(source), place_of(target)
    if here is None or there is None:
        return False
    if source.parts[0] != target.parts[0]:
        return here[0] < there[0]
    return source.parent == target.parent or here[1] < there[1]


def faults(root: Path) -> Iterator[str]:
    for path in sorted(path for row in FOLDERS for folder in row
                       for path in (root / folder).rglob("*.[ch]")):
        source = PurePosixPath(path.relative_to(root))
        if place_of(source) is None:
            yield f"{source}: its folder has no place in tests/includes.py"
            continue
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1):
            match = INCLUDE.match(line)
            if not match or match[1] == CONFIGURED:
                continue
            target = PurePosixPath(match[1] or match[2])
            ours = match[1] is not None or row_of(FOLDERS, target.parts[0]) is not None
            embedded = target.suffix == ".inc" and target.parts[0] == "etc"
            if ours and not embedded and not may_include(source, target):
                yield f"{source}:{number}: {source.parent}/ may not include {target}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
