"""A simulated telephone switch: its true calls, and their records in a layout of one's choice."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple, Optional, TextIO

FIRST_DAY = datetime(2026, 3, 16)


class Call(NamedTuple):
    start: int  # seconds after FIRST_DAY
    ring: int
    talk: int
    trunk: int  # from 0
    extension: int

    @property
    def end(self) -> int:
        return self.start + self.ring + self.talk


def calls(seed: int, days: float, per_hour: float, trunks: int = 8, mean_s: int = 180,
          rings: bool = False) -> list[Call]:
    """Poisson arrivals from 08:00 to 18:00, lost if all trunks are taken, by their ends."""
    draw, free, made = random.Random(seed), [0] * trunks, []
    busy = [0] * 200
    for day in range(int(days + 0.999)):
        at = day * 86400 + 8 * 3600.0
        close = at + 10 * 3600 * min(days - day, 1)
        while (at := at + draw.expovariate(per_hour / 3600)) < close:
            trunk = next((each for each in range(trunks) if free[each] <= int(at)), None)
            if trunk is None:
                continue
            extension = draw.choice([each for each in range(200) if busy[each] <= at])
            call = Call(int(at), draw.randrange(1, 25) if rings and draw.random() < 0.4 else 0,
                        min(max(round(draw.expovariate(1 / mean_s)), 1), 3500), trunk,
                        200 + extension)
            free[trunk] = busy[extension] = call.end
            made.append(call)
    return sorted(made, key=lambda call: call.end)


@dataclass
class Layout:
    order: tuple[str, ...] = ("date", "time", "extension", "trunk", "number", "length")
    date: str = "%d/%m/%y"
    time: str = "%H:%M"
    at_end: bool = True
    length: str = "{h:02}:{m:02}'{s:02}"
    trunk: str = "{:02}"
    first_trunk: int = 1
    gap: str = "  "
    titles: bool = True
    line_end: str = "\r\n"

    def cells(self, number: int, call: Call) -> dict[str, str]:
        at = FIRST_DAY + timedelta(seconds=call.end if self.at_end else call.start)
        return {"date": at.strftime(self.date), "time": at.strftime(self.time),
                "extension": str(call.extension),
                "trunk": self.trunk.format(self.first_trunk + call.trunk),
                "number": str(5550000 + number * 7919 % 9999)[:4 + number % 4].ljust(12),
                "length": self.length.format(h=0, m=call.talk // 60, s=call.talk % 60),
                "ring": f"0'{call.ring:02}" if call.ring else "    ",
                "serial": f"{number % 10000:04}", "cost": f"{call.talk * 0.02:7.2f}",
                "kind": str(1 + number * number // 7 % 3)}

    def text(self, made: list[Call]) -> str:
        names = {"extension": "Ext", "trunk": "CO", "length": "Dur", "serial": "No", "kind": "K",
                 "cost": "Cost", "number": "Number", "ring": "Ring", "date": "Date", "time": "Time"}
        lines = []
        for number, call in enumerate(made):
            cells = self.cells(number, call)
            if number % 60 == 0:
                day = FIRST_DAY + timedelta(seconds=call.end)
                if "%y" not in self.date.lower():
                    lines.append("\f   CALL REPORT   " + day.strftime(
                        "%m/%d/%y" if self.date.startswith("%m") else "%d/%m/%y"))
                if self.titles:
                    lines += [self.gap.join(names[key].ljust(len(cells[key]))
                                            for key in self.order), "-" * 60]
            lines.append(self.gap.join(cells[key].strip() if self.gap in "|;\t" else cells[key]
                                       for key in self.order))
        return "".join(line + self.line_end for line in lines)


def random_layout(draw: random.Random) -> Layout:
    groups = [draw.sample(["date", "time"], 2), draw.sample(["extension", "trunk"], 2),
              ["number"], ["length"]]
    groups += [[key] for key in ("ring", "serial", "cost", "kind") if draw.random() < 0.4]
    draw.shuffle(groups)
    trunk, first = draw.choice([("{:02}", 1), ("{:2}", 1), ("{:04}", 1), ("{}", 701), ("#{}", 801),
                                ("T{}", 11101)])
    return Layout(
        order=tuple(key for group in groups for key in group),
        date=draw.choice(["%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d-%m-%Y", "%Y/%m/%d", "%m/%d",
                          "%m:%d", "%d/%m", "%d-%b-%y"]),
        time=draw.choice(["%H:%M", "%H:%M:%S", "%I:%M%p", "%l:%M %p", "%H:%M'%S\""]),
        at_end=draw.random() < 0.5,
        length=draw.choice(["{h:02}:{m:02}'{s:02}", "{h:02}:{m:02}'{s:02}\"", "{h}:{m:02}:{s:02}",
                            "{h:02}:{m:02}:{s:02}.0", "{m:02}:{s:02}", "{h}:{m:02}.{s:02}"]),
        trunk=trunk, first_trunk=first, gap=draw.choice([" ", " ", "  ", "   ", "|"]),
        titles=draw.random() < 0.5, line_end=draw.choice(["\n", "\r\n", "\n\r", "\r\n\r\n"]))


def write(file: TextIO, layout: Optional[Layout] = None) -> None:
    """The capture of the guide: three weeks on 8 trunks that are often full."""
    file.write((layout or Layout(line_end="\n")).text(calls(1, 21, 120)))
