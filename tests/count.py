"""Adds up the unit and system tests that last ran in a build directory."""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree


def main(build: Path) -> int:
    passed = failed = skipped = 0
    for path in (build / "tests" / "unit").glob("*.log"):
        log = path.read_text(errors="replace")
        good = len(re.findall(r"^\[ +OK \]", log, re.M))
        passed += good
        failed += max(len(re.findall(r"^\[ RUN +\]", log, re.M)) - good, "\nFAIL " in log)
    for case in ElementTree.parse(build / "system.xml").iter("testcase"):
        results = {child.tag for child in case}
        failed += bool(results & {"failure", "error"})
        skipped += results == {"skipped"}
        passed += not results & {"failure", "error", "skipped"}
    print(f"{passed} passed, {failed} failed" + (f", {skipped} skipped" if skipped else ""))
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
