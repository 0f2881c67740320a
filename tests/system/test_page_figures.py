"""Every figure in the page's tiles, tables and sentences, held against the JSON.

That is the JSON of `report`, and for a class's shortages that of `shortages`.

The expected texts are written here from the JSON's numbers. A table's column or a tile that is not
known here fails. From a sentence, each known clause is struck out, and no digit may be left.
The charts, the health and the network are read in test_page.py.
"""

import re
from datetime import datetime
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from harness import pacxd_json
from pages import title

# Each part comes with the link of its class, if it has one, and the place of its switch.
PARTS = """(() => {
    const ours = element => !element.closest(
        'figure, #health, #quality, #deliveries, #network, #overview > .warning:has(a)');
    const place = element => [
        element.closest('.class') ? '#' + element.closest('.class').id
            : element.closest('li.move, tr')?.querySelector('a')?.hash ?? null,
        Math.max(all('.switch').indexOf(element.closest('.switch')), 0)];
    const blocks = 'h1, h2, h3, p, .name > *, .cost, pre';
    const texts = document.createTreeWalker(all('main')[0], NodeFilter.SHOW_TEXT), missed = [];
    while (texts.nextNode())
        if (/\\d/.test(texts.currentNode.data) && ours(texts.currentNode.parentElement) &&
            !texts.currentNode.parentElement.closest(blocks + ', table, dl > div'))
            missed.push(texts.currentNode.data);
    return {missed,
        tiles: all('dl > div').map(tile => [place(tile), all('dt, b, small', tile).map(text)]),
        rows: all('tbody tr').filter(ours).map(row => [
            place(row), row.closest('table').classList[0], row.sectionRowIndex,
            all('td', row).map(cell => [cell.dataset.th, text(cell)])]),
        spells: all('.shortage').map(spell => [place(spell), text(spell)]),
        rests: all('.rest').map(text), others: all('#steps .verb').map(text),
        told: all('li.move').map(move => move.firstChild.hash),
        steps: all('.step').map(step => all('p, .cost', step).map(text).join(' ')),
        sentences: all(blocks).filter(e => ours(e) && !e.closest('.step, .rest, .shortage')).map(
            block => [place(block), text(block)])};
})()"""


def count(value):
    return "-" if value is None else f"{int(value + 0.5):,}"


def signed(value):
    return "-" if value is None else f"{value:+,.0f}" if value else "0"


def percent(share):
    if share is None:
        return "-"
    return "100%" if share >= 1 else f"{min(100 * share, 99.9):.1f}%"


def rare_percent(share):
    return "-" if not share else "<0.1%" if share < 0.001 else percent(share)


def whole_percent(share):
    return "-" if share is None else f"{round(100 * share)}%"


def rough(value):
    return count(value) if value >= 100 else "under 0.1" if 0 < value < 0.1 else f"{value:.3g}"


def duration(seconds):
    if not seconds:
        return "-" if seconds is None else "0 s"
    units = [(0.9995, 1e-3, "ms"), (119.5, 1, "s"), (7170, 60, "min"), (172800, 3600, "h")]
    each, name = next(((each, name) for below, each, name in units if seconds < below),
                      (86400, "d"))
    return "0 s" if seconds < 5e-6 else f"{seconds / each:.3g} {name}"


def margin(middle, interval):
    half = 50 * (interval[1] - interval[0]) / middle if interval else 0
    return "(rough)" if half >= 100 else f"±{half:.0f}%" if half >= 1 else ""


def change(before, after):
    return after if before in ("-", after) else f"{before} → {after}"


def less(after, before):
    return None if None in (after, before) else after - before


def length_s(span):
    start, end = (datetime.fromisoformat(span[key]) for key in ("from", "to"))
    return (end - start).total_seconds()


def way_title(way, of):
    fewer = of["current_ports"] is not None and way["ports"] <= of["current_ports"]
    return {"buy": "no rule" if fewer else "buy",
            "named": f"named seats for {len(way.get('users', []))}",
            "overflow": "rent the rest" if way["ports"] else "rent them all",
            "max_hold": f"end holds at {duration(way.get('max_hold_s'))}",
            "max_per_user": f"at most {way.get('max_per_user')} each"}[way["kind"]]


class Expected:
    """What may be said of one class, or else of one switch and the whole report."""

    def __init__(self, report, switch, of=None, estimate=None, short=None):
        self.report, self.switch, self.of = report, switch, of
        self.estimate, self.short = estimate or {}, short

    def money(self, amount):
        return "-" if amount is None else f"{self.report['currency'] or ''} {count(amount)}".strip()

    def local(self, time, form="%Y-%m-%d %H:%M"):
        return datetime.fromisoformat(time).astimezone(
            ZoneInfo(self.report["timezone"])).strftime(form) if time else ""

    def peak(self, of):
        return count(of["peak_in_use"]), self.local(of["peak_at"], "on %Y-%m-%d at %H:%M")

    def site_tiles(self):
        totals, first = self.report["totals"], self.switch["classes"][0]
        seen, costs = totals["observed"], totals["known_costs"]
        return {
            "Served": (percent(seen["in_time"] / seen["requests"]),
                       f"of {count(seen['requests'])}"),
            "Refused": (rare_percent(seen["refused"] / seen["requests"]), count(seen["refused"])),
            "Gave up": (rare_percent(seen["abandoned"] / seen["requests"]),
                        count(seen["abandoned"])),
            "Full": (rare_percent(first["time_full"]), ""), "Peak": self.peak(first),
            "ports": (change(count(totals["current_ports"]), count(totals["recommended"])), ""),
            "Cost a year": (change(self.money(costs["now"]), self.money(costs["advised"])), "")}

    def class_tiles(self):
        of, demand = self.of, self.of["demand"]
        per_hour = of["arrivals_per_hour"] or 0
        hours, unit = next((pair for pair in [(1, "an hour"), (24, "a day")]
                            if per_hour * pair[0] >= 1), (168, "a week"))
        plain = {
            "Served": percent(of["observed_in_time"]),
            "Refused": rare_percent(of["observed_refused"]),
            "Gave up": rare_percent(of["observed_abandoned"]),
            "Time full": rare_percent(of["time_full"]),
            "ports": change(count(of["current_ports"]), count(of["recommended"])),
            "maxconn for each server": count(of["maxconn"]), "Expires": of["expires"],
            "Cost a year": change(self.money(of["cost_now"]), self.money(of["cost_advised"])),
            "Range of the need": f"{count(demand['ports_low'])} to {count(demand['ports_high'])}",
            "Sessions": count(of["requests"]), "Retries among them": count(demand["retries"]),
            "Unlogged, estimated": count(demand["hidden"]),
            "Mean wait": duration(of["observed_mean_wait_s"]),
            "In use at the newest event": count(self.estimate.get("in_use")),
            "Waiting at the newest event": count(self.estimate.get("waiting")),
            **dict.fromkeys(["Terminals", "Clients", "Extensions"], count(of["terminals"])),
            **{name: count(of["outcomes"][key]) for name, key in [
                ("Still waiting", "waiting"), ("Still connected", "open"),
                ("Completed", "completed"), ("Left the queue", "abandoned"),
                ("Tries refused", "refused"), ("End not reported", "cut")]}}
        return {
            **{name: (value, "") for name, value in plain.items()}, "Peak": self.peak(of),
            "Users": (count(of["users"]), f"on {count(of['terminals'])}"),
            "Rate": (f"{rough(per_hour * hours)} {unit}",
                     margin(per_hour, per_hour and of["arrivals_per_hour_interval"])),
            "Mean hold": (duration(of["mean_hold_s"]),
                          margin(of["mean_hold_s"], of["mean_hold_s_interval"])),
            "Most requests in 30 min": (count(of["busiest"]["requests"]),
                                        self.local(of["busiest"]["start"]))}

    def tile(self, name):
        name = ("Served" if name.startswith("Served") else
                "ports" if name == self.switch["noun"].capitalize() + "s" else name)
        return (self.class_tiles() if self.of else self.site_tiles())[name]

    def row(self, table, place):
        """The cells after the first, by their headings; and under None, how the first begins."""
        of = self.of
        if table == "costs" and not of:
            costs = self.switch["known_costs"]
            return {None: "Total", "Now": "", "Advised": "", "Price": "", "Expires": "",
                    "Cost now": count(costs["now"]), "Change": signed(costs["change"]),
                    "Cost advised": count(self.switch["cost_advised"])}
        if table == "nearby":
            row = of["nearby"][place]
            return {None: count(row["ports"]), "Each server": count(row["maxconn"]),
                    "Expect": percent(row["expected"]), "Replay": percent(row["replayed"]),
                    "Cost": count(row["cost"]), "Change": signed(row["cost_change"])}
        if table == "ways":
            way = [way for way in of["options"] if way["kind"] != "pool"][place]
            buys = way["kind"] == "buy"
            return {None: way_title(way, of).capitalize(), "A year": count(way["cost"]),
                    self.switch["noun"].capitalize() + "s": count(way["ports"]),
                    "Saves": whole_percent(None if buys else way["saving"]),
                    "2nd half": whole_percent(way["later_saving"]),
                    "Expect": percent(way["chance"]),
                    "Touches": percent(None if buys else way["affected"])}
        if table == "record":
            row = [*of["record"], {**of["forecast"], "requests": sum(
                week["requests"] for week in of["record"])}][place]
            return {None: self.local(row.get("from"), "%Y-%m-%d") or "All",
                    "Advised": count(row["ports"]) if "ports" in row else "",
                    **dict.fromkeys(["Requests", "Calls"], count(row["requests"])),
                    "Promised": percent(row["promised"]), "Served": percent(row["achieved"])}
        if table == "heaviest":
            row = of["top_terminals"][place]
            return {None: row["terminal"], "Hours": rough(row["port_hours"]),
                    "Share": rare_percent(row["share"])}
        if table == "bases":
            basis, row = list(of["bases"].items())[place]
            return {None: basis, "Needs": count(row["need"]), "Gets": count(of["ports"][basis]),
                    "At once": percent(row["p_no_wait"]),
                    "Mean wait": duration(row["mean_wait_s"]).replace("-", "endless")}
        return {None: title(of), "Now": count(of["current_ports"]),
                "Advised": count(of["recommended"]), "Expires": of["expires"] or "-",
                **self.overview_cells(table)}

    def overview_cells(self, table):
        of = self.of
        saving = less(of["cost_now"], of["cost_advised"])
        months = {datetime.strptime(each["month"], "%Y-%m").strftime("%b %Y"): count(each["peak"])
                  for each in of["monthly_peaks"]}
        return {
            "peaks": {"Owned": count(of["current_ports"]), **months},
            "unused": {"Saving a year": self.money(saving),
                       "Earlier peak": count(max(of["earlier_peak"], of["peak_in_use"]) or None)
                       .replace("-", "none")},
            "costs": {"Price": count(of["price"]), "Cost now": count(of["cost_now"]),
                      "Cost advised": count(of["cost_advised"]),
                      "Change": signed(less(of["cost_advised"], of["cost_now"]))},
            "classes": {
                **dict.fromkeys(["Requests", "Calls"],
                                count(of["demand"]["requests"] + of["demand"]["hidden"])),
                **dict.fromkeys(["At once", "In time"], percent(of["observed_in_time"])),
                "Refused": rare_percent(of["observed_refused"]),
                "Gave up": rare_percent(of["observed_abandoned"]),
                "Full": rare_percent(of["time_full"]), "Peak": count(of["peak_in_use"]),
                "In use": count(self.estimate.get("in_use", 0)),
                "Waiting": count(self.estimate.get("waiting", 0)),
                "Change": signed(less(of["recommended"], of["current_ports"])),
                "Expect": percent(of["chance"]), "Use over time": "",
                "Record": percent((of["forecast"] or {}).get("achieved"))}}[table]

    def warnings(self):
        holders = [self.report, self.switch, self.of or {}]
        details = [*self.switch["gathered_warnings"], *filter(None, [self.report["caveat"]]),
                   *(each for holder in holders for each in holder.get("warning_details", []))]
        for warning in details:
            figures = [figure for figure in warning["figures"].values() if figure is not None]
            forms = [figure for figure in figures if isinstance(figure, str)] + [
                form for figure in figures if not isinstance(figure, str)
                for form in (duration(figure), percent(figure), f"{100 * figure:.0f}%",
                             f"{figure:.1f}", count(figure))]
            assert not digits_left(warning["text"], [*forms, "busiest 30 minutes"]), warning
            yield warning["text"]

    def site_clauses(self):
        report, switch, totals = self.report, self.switch, self.report["totals"]
        missed, costs = totals["missed_target"], totals["known_costs"]
        first = switch["classes"][0]
        unpriced = sum(of["price"] is None and of["goes_with"] is None for of in switch["classes"])
        yield from [
            f" to {self.local(report['to'])}", self.local(report["from"]),
            self.local(switch["from"]),
            f"for {100 * first['target']:g}% ", f"within {duration(first['within_s'])}",
            f"target of {100 * first['target']:g}%", f"next {duration(report['horizon_s'])}",
            f"{missed['classes']} of {totals['classes']} ",
            f"{self.money(abs(costs['change']))} a year",
            f"Total: {count(switch['recommended'])} ", f"{count(switch['current_ports'])} now",
            f"budget of {count(switch['ports'])} leaves {count(switch['spare'])} spare",
            f"{self.money(switch['cost_advised'])} as advised",
            f"{self.money(switch['known_costs']['now'])} now",
            f"Observed for {duration(switch['observed_s'])}",
            f"in the {duration(switch['observed_s'])} observed",
            f"takes {count(switch['days_to_record'])} days", f"witch {switch['switch']}",
            f"leaves out {unpriced} "]
        if missed["requests"]:
            yield f"{percent(1 - missed['in_time'] / missed['requests'])} of"
            yield f"{percent(missed['refused'] / missed['requests'])} of"
        for of in switch["classes"]:
            yield f"{title(of)}" if not of["class"].isdigit() else f"lass {title(of)}"
            if "what_if" in of:
                yield f"With {of['what_if']['ports']} "
                yield f"would serve {percent(of['what_if']['chance'])}"

    def class_clauses(self):
        of, demand, money = self.of, self.of["demand"], self.money
        today, advised, asked = of["current_ports"], of["recommended"], demand["requests"]
        asked += demand["hidden"]
        forecast, evidence = of["forecast"] or {}, of["evidence"] or {}
        cost = of["cost_advised"] if today is None else less(of["cost_advised"], of["cost_now"])
        yield from [
            f"ll {count(asked)} ", f"Its {count(asked)} ",
            f"{percent(of['observed_in_time'])} of {count(asked)} ",
            f"{count((of['observed_refused'] or 0) * asked)} of {count(asked)} ",
            f"({percent(of['observed_refused'])})", f"{percent(of['observed_abandoned'])} gave up",
            f"full {rare_percent(of['time_full']).replace('<', 'under ')} of",
            f"at {count(of['seeming_ports'])} ", f"peak was {count(of['peak_in_use'])} ",
            f"came in {duration(self.switch['observed_s'])}",
            f"Provide {count(advised)} ", f"to switch {of['transit']}", f"Keep {count(today)} ",
            f" {count(abs(less(advised, today) or 0))}, from {count(today)} to {count(advised)} ",
            f"maxconn {of['maxconn']} on each of {of['servers']} servers",
            f"{money(abs(cost or 0))} a year", f"expect {percent(of['chance'])}",
            f"against {percent((of['current'] or {}).get('chance'))} with {count(today)}",
            f"all that its {count(of['users'] or of['terminals'])} ", f"and {advised} users asked",
            f"between {count(demand['ports_low'])} and {count(demand['ports_high'])}",
            f"last {len(of['record'])} weeks",
            f"would have served {percent(forecast.get('achieved'))}",
            f"{count(demand['retries'])} tries within {duration(demand['retry_gap_s'])}",
            f" {count(evidence.get('ports'))} {self.switch['noun']}",
            f"{percent(of['observed_no_wait'])} were served at once",
            f"gives {percent(evidence.get('replay_no_wait'))}",
            f"model {percent(evidence.get('steady_no_wait'))}"]
        yield from self.forecast_clauses() if forecast else []
        for step in self.report["steps"]:
            if of["class"] == step["to_class"]:
                yield f"{step['ports']} from " + (
                    f"class {step['from_class']}" if step["from_class"] else "the spare")
            if of["class"] == step["from_class"]:
                yield f"{step['ports']} to class {step['to_class']}"

    def forecast_clauses(self):
        of = self.of
        need, doubt = of["bases"]["forecast"]["need"], of["headroom"]
        yield from [
            f"forecast says {need},", f"asks for {need}.",
            f"window needs {count(of['bases']['replay']['need'])} ",
            f"from {int(of['forecast']['history_days'])} day", f", needs {need}",
            f" {abs(100 * of['forecast']['rise']):.0f}% ",
            f"; {doubt['spread'] + doubt['doubt']:.0f} of them"]
        if of["erlang_a"]:
            yield f"{count(of['outcomes']['abandoned'])} left the queue"
            yield f"patience at {duration(of['erlang_a']['patience_s'])}"
            yield f"asks for {count(of['erlang_a']['ports'])} "
        if "what_if" in of:
            yield f"mean wait would be {duration(of['what_if']['mean_wait_s'])}"
            yield f"95th percentile {duration(of['what_if']['p95_wait_s'])}"

    def way_clauses(self, of):
        ways = [way for way in of["options"] or [] if way["kind"] != "pool"]
        for way in ways:
            [buy] = [each for each in ways if each["kind"] == "buy"]
            users, later = way.get("users", []), way["later_saving"] or 0
            yield from [
                way_title(way, of)[1:], "\n".join(way["lines"]), *users,
                f"and {len(users) - 12} more", f"{percent(way['affected'])} of the",
                f"and {count(way['ports'])} {self.switch['noun']}", f"own {count(way['ports'])} ",
                f"in place of {buy['ports']}", f"only {whole_percent(later)}",
                f"{self.money(less(buy['cost'], way['cost']))} a year less",
                f"cost {whole_percent(-later)} more", f"({percent(way['affected'])})",
                f"{way.get('users_with_several')} of them", f"buy {len(users)} named seat",
                f"last {duration(length_s(self.report))}",
                f"limit of {duration(way.get('max_hold_s'))} cuts {count(way.get('cut'))} ",
                f"by {count(way.get('cut_hours'))} hour",
                f"it needs {count(way.get('ports_if_back'))}",
                f"limit of {way.get('max_per_user')} ", f"each, {count(way.get('delayed'))} ",
                f"for {duration(way.get('mean_delay_s'))} on average",
                f"{duration(way.get('longest_delay_s'))} at most",
                f"and {len(way.get('delayed_users', [])) - 3} more",
                f"up to {count(way.get('most_rented'))} ",
                f"is {count(way.get('rented_hours'))} ", f"{self.money(way.get('rent'))} a year"]
            for user in way.get("delayed_users", []):
                yield from [user["user"], f"{user['user']} ({count(user['requests'])})"]

    def shortage_clauses(self):
        short = self.short
        yield from [f"{count(short['requests'])} request", f"{count(short['requests'])} call",
                    f"in {count(short['spells'])} spell",
                    f"{count(short['refused_holding'])} of {count(short['refused'])} refusal"]
        for denial in short["denials"]:
            yield from [f" {count(denial['requests'])} request", f"'{denial['reason']}'"]

    def spell_clauses(self, spell):
        start = self.local(spell["from"])
        waited = spell["requests"] - spell["refused"] - spell["abandoned"]

        def beside(time):
            return self.local(time).removeprefix(start[:11])

        def named(row, key):
            return f"{row['terminal']}" + f" ({count(row[key])})" * (row[key] > 1)

        return [
            start, f" to {beside(spell['to'])}.", f"outage of {duration(length_s(spell))}",
            *(f" {count(number)} {word}" for number, words in [
                (spell["refused"], ["request", "call"]), (waited, ["request", "call", "waited"]),
                (spell["abandoned"], ["request", "call", "gave"])] for word in words),
            f"({duration(spell['longest_wait_s'])} at most)", f" {count(spell['in_use'])} ",
            *(named(row, "requests") for row in spell["turned_away"]),
            *(f"{named(row, 'ports')} since {beside(row['since'])}" for row in spell["holders"]),
            *(f"and {count(len(spell[key]) - 5)} more" for key in ("turned_away", "holders"))]

    def clauses(self):
        own = [*self.class_clauses(), *self.shortage_clauses()] if self.of else []
        ways = [clause for of in ([self.of] if self.of else self.switch["classes"])
                for clause in self.way_clauses(of)]
        return [*self.warnings(), *self.site_clauses(), *own, *ways, "'2nd half'",
                "such as ±5% is a 95% interval"]

    def step(self, step):
        of = next(of for switch in self.report["switches"] for of in switch["classes"]
                  if (switch["switch"], of["class"]) == (
                      step["switch"], step["to_class"] or step["from_class"]))
        ends = [(word, step[key]) for word, key in [("from", "from_class"), ("", "to_class")]]
        return [
            f"{step['kind'].replace('spare', 'give').capitalize()} {count(step['ports'])} ",
            *(f"{word} {'class ' * label.isdigit()}{label}" for word, label in ends if label),
            f"{count(of['current_ports'])} → {count(of['recommended'])}",
            f"peak {count(of['peak_in_use'])}", f"maxconn {of['maxconn']} ",
            f"switch {step['switch']}",
            ("+" if (step["cost"] or 0) > 0 else "-") + self.money(abs(step["cost"] or 0))]


def digits_left(text, clauses):
    """What has a digit after the clauses are struck out. None may match a part of a number."""
    for clause in sorted((each for each in clauses if each and each in text), key=len)[::-1]:
        text = re.sub(r"(?<![\d.,])" * clause[0].isdigit() + re.escape(clause)
                      + r"(?![.,]?\d)" * clause[-1].isdigit(), " ", text)
    return re.findall(r"\S*\d\S*", text)


class Reading:
    """A page's parts, and what the JSON lets each of them say."""

    def __init__(self, browser, page):
        browser.open(page)
        self.report, self.parts = page.report, browser.read(PARTS)
        pairs = [(switch, of) for switch in page.report["switches"] for of in switch["classes"]]
        site = page.options[:4 if "--db" in page.options[2:] else 2]
        live = {(each["switch"], each["class"]): each
                for each in pacxd_json("status", *site)["estimates"]}
        window = "--from", page.report["from"]
        short = {(switch["switch"], of["class"]): of for switch in pacxd_json(
            "shortages", *site, *window)["switches"] for of in switch["classes"]}
        none = {"requests": 0, "spells": 0, "refused": 0, "refused_holding": 0, "denials": []}
        self.by_link = {
            link: Expected(page.report, switch, of, live.get(key), short.get(key, none))
            for link, (switch, of) in zip(browser.read("all('.classes a').map(a => a.hash)"), pairs,
                                          strict=True) for key in [(switch["switch"], of["class"])]}

    def expected(self, link, switch=0):
        return self.by_link.get(link) or Expected(self.report, self.report["switches"][switch])

    def check_spells(self):
        for place, text in self.parts["spells"]:
            expected = self.expected(*place)
            assert [] in [digits_left(text, expected.spell_clauses(spell))
                          for spell in expected.short["shortages"]
                          if text.startswith(expected.local(spell["from"]))], text

    def check_tiles(self):
        for place, (name, value, note) in self.parts["tiles"]:
            wanted, in_note = self.expected(*place).tile(name)
            assert (value, digits_left(note, [in_note])) == (wanted, []), (place, name)
            assert in_note in note

    def check_tables(self):
        for place, table, index, [(_, first), *cells] in self.parts["rows"]:
            wanted = self.expected(*place).row(table, index)
            assert first.startswith(wanted[None]) and not digits_left(
                first, [wanted[None], "busiest 30 minutes"])
            assert cells == [[heading, wanted.get(heading, "-")] for heading, _ in cells], place

    def check_sentences(self):
        clauses = {}
        for place, sentence in self.parts["sentences"]:
            expected = self.expected(*place)
            if re.fullmatch(r"[-+]?[\d,]+", sentence):
                today, advised = expected.of["current_ports"], expected.of["recommended"]
                assert sentence == (signed(advised - today) if today not in (None, advised)
                                    else count(advised))
            elif not sentence.startswith("The table has the figures"):
                if tuple(place) not in clauses:
                    clauses[tuple(place)] = expected.clauses()
                assert digits_left(sentence, clauses[tuple(place)]) == [], sentence

    def check_steps(self):
        """Each step is said once. The first of each kind stand above the others."""
        steps, said = self.report["steps"], self.parts["steps"]
        assert len(said) == len(steps)
        for step in steps:
            [line] = [line for line in said
                      if re.sub(r" \(.*?\)", "", line + " ").startswith(step["text"] + " ")]
            assert digits_left(line, self.expected(None).step(step)) == [], line
        for rest in self.parts["rests"]:
            more, verb = re.match(r"(\d+) more. In all, (\w+)", rest).groups()
            ports = [step["ports"] for step in steps if step["kind"] == verb]
            cost = sum(step["cost"] or 0 for step in steps if step["kind"] == verb)
            assert int(more) == self.parts["others"].count(verb.capitalize())
            assert digits_left(rest, [f"{more} more", f"{verb} {sum(ports)} ", f" {len(ports)} ",
                                      f"{self.expected(None).money(abs(cost))})"]) == []

    def check_untold(self):
        """A move is told, counted as left to the table, or listed as unused."""
        moved = {link for link, each in self.by_link.items()
                 if each.of["recommended"] not in (None, each.of["current_ports"])
                 and each.of["requests"] > 0}
        counted = sum(int(number) for _, sentence in self.parts["sentences"]
                      for number in re.findall(r"^The table has the figures of (\d+)", sentence))
        planned = all(step["kind"] == "plan" for step in self.report["steps"])
        assert counted == (0 if planned else len(moved - set(self.parts["told"])))


@pytest.mark.parametrize("name", [
    "demo", "ansys", "autodesk", "proxy", "bank", "licences", "known", "cluster_guide"])
def test_every_figure_is_the_json_s(browser, pages, name):
    reading = Reading(browser, pages(name))
    assert reading.parts["missed"] == []
    assert all(reading.parts[kind] for kind in ("tiles", "rows", "sentences", "steps"))
    reading.check_tiles()
    reading.check_tables()
    reading.check_sentences()
    reading.check_steps()
    reading.check_untold()
    reading.check_spells()


def number(shown):
    return Fraction(shown.replace(",", "").strip("%>"))


@pytest.mark.parametrize("name", ["bank_plan", "day_and_night"])
def test_a_plan_s_figures_are_the_json_s_and_its_days_add_up(browser, pages, name):
    report = pages(name).report
    [of], zone = report["switches"][0]["classes"], ZoneInfo(report["timezone"])
    browser.open(pages(name))
    days = browser.texts(".week thead small")
    shown = {(day, time): cell for time, *cells in browser.read(
        "all('.week tbody tr').map(row => [text(row.firstChild), ...all('td', row).map("
        "cell => all('small, b', cell).map(text))])") for day, cell in zip(days, cells) if cell}
    for each in (each for each in of["intervals"] if each["ports"] > 0):
        start = datetime.fromisoformat(each["start"]).astimezone(zone)
        requests, ports, share = shown.pop((f"{start.day} {start:%b}", f"{start:%H:%M}"))
        assert ports == f"{each['ports']}" + f"/{each['rostered']}" * (report["shrinkage"] > 0)
        assert [number(requests), number(share)] == approx(
            [each["requests"], 100 * each["in_time"]], abs=0.5)
    assert shown == {}

    tiles = browser.figures("section")
    sums = {heading: sum(map(number, cells)) for heading, *cells in browser.read(
        "all('tfoot tr').map(row => all('th, td', row).map(text))") if "-" not in cells}
    for heading, key in ("Requests", "requests"), ("Port-hours", "port_hours"):
        assert sums[heading] == number(tiles[heading]) == approx(of[key], abs=0.5)
    assert [number(tiles["Occupancy"]), number(tiles["Expected in time"])] == approx(
        [100 * of["occupancy"], 100 * of["in_time"]], abs=0.5)
