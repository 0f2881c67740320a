"""Follows a guide of the manual, as its reader would."""

import re
import shlex

from harness import ROOT


def guide_text(name):
    return (ROOT / "docs" / "guides" / f"{name}.md").read_text()


def follow(site, guide):
    """Writes each file that the guide says to write, runs its commands, and returns their lines."""
    for name, text in re.findall(r"[Ww]rite `([\w.]+)`.*?```\w*\n(.*?)```", guide, re.S):
        site.write(name, text)
    seen = set()
    for line in re.findall(r"^    pacxd (.*)", guide, re.M):
        command, _, target = line.partition(" > ")
        output = site.run(*shlex.split(command)).stdout
        seen |= set(output.splitlines())
        if target:
            site.write(target, output)
    return seen
