"""The proxy's guide, and the rules and the dashboard in etc/monitoring/."""

import json
import math
import re
import shlex
import subprocess
import time
from urllib.parse import urlencode

import pytest

from harness import ROOT, pacxd, strict_json
from live import free_port, get, wait_for
from proxy import DAYS, HOLD_S, PER_HOUR, guide_traffic, haproxy_lines
from traffic import DAY, MONDAY_MS, erlang_c, least_ports

MONITORING = ROOT / "etc/monitoring"
GUIDE = (ROOT / "docs/guides/proxy.md").read_text()


@pytest.fixture
def proxy(daemon):
    """The guide's configuration on a free port, and the log of a backend that has four slots."""
    daemon.web, daemon.config = free_port(), daemon.folder / "proxy.yaml"
    daemon.db = daemon.folder / "proxy.db"
    text, = re.findall(r"```yaml\n(.*?)```", GUIDE, re.S)
    daemon.config.write_text(text.replace("8470", str(daemon.web)))
    daemon.calls = guide_traffic()
    return daemon


def test_the_guide_leads_to_a_maxconn(proxy):
    (proxy.folder / "haproxy.log").write_text("".join(haproxy_lines(proxy.calls, MONDAY_MS)))
    *commands, run = re.findall(r"^    pacxd (.*)", GUIDE, re.M)
    said = [pacxd(*shlex.split(command.split(" > ")[0]), cwd=proxy.folder).stdout
            for command in commands]
    assert run == "run -c proxy.yaml" and any(text.startswith("<!DOCTYPE") for text in said)
    proxy.launch()
    proxy.await_log("is ready")
    app, = strict_json(get(proxy.web, "/api/v1/report").text)["switches"][0]["classes"]
    need = least_ports(lambda slots: 1 - erlang_c(PER_HOUR * HOLD_S / 3600, slots))
    assert app["requests"] == len(proxy.calls) and need <= app["recommended"] <= need + 1
    assert app["maxconn"] == math.ceil(app["recommended"] / 2)
    assert f"maxconn {app['maxconn']}" in " ".join(said[1].split())


def promtool(*arguments):
    done = subprocess.run(["promtool", *arguments], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_rule_fires_when_it_should():
    tests = ROOT / "tests/system/prometheus_rules.yaml"
    promtool("check", "config", MONITORING / "prometheus.yaml")
    promtool("test", "rules", tests)
    rules = (MONITORING / "rules.yaml").read_text()
    assert set(re.findall(r"alert: (\w+)", rules)) == set(
        re.findall(r"alertname: (\w+)", tests.read_text()))


def test_each_query_of_the_dashboard_has_data_in_the_real_prometheus(proxy, spawn):
    folder, port = proxy.folder, free_port()
    from_ms = (round(time.time()) - (DAYS + 1) * DAY) * 1000
    lines = list(haproxy_lines(proxy.calls, from_ms))
    (folder / "haproxy.log").write_text("".join(lines[:-50]))
    proxy.config.write_text(proxy.config.read_text().replace("ports: 4", "ports: 4, price: 10"))
    proxy.launch()
    proxy.await_log("is ready")
    proxy.await_count("sessions", len(lines) - 50)
    (folder / "rules.yaml").write_text((MONITORING / "rules.yaml").read_text())
    (folder / "prometheus.yaml").write_text((MONITORING / "prometheus.yaml").read_text().replace(
        "8470", str(proxy.web)).replace("30s", "1s"))
    spawn("prometheus", f"--config.file={folder}/prometheus.yaml",
          f"--storage.tsdb.path={folder}/tsdb", f"--web.listen-address=127.0.0.1:{port}",
          stderr=subprocess.DEVNULL)

    def ask(expression):
        for name, value in {"$switch": "proxy", "$class": ".+", "$__rate_interval": "1h"}.items():
            expression = expression.replace(name, value)
        time.sleep(0.02)
        try:
            answer = get(port, "/api/v1/query?" + urlencode({"query": expression}))
        except ConnectionError:
            return []
        assert answer.status in (200, 503), answer.text
        series = json.loads(answer.text)["data"]["result"] if answer.status == 200 else []
        return [each for each in series if math.isfinite(float(each["value"][1]))]

    wait_for(lambda: ask("pacxd_requests_total"), "a first scrape")
    with open(folder / "haproxy.log", "a") as log:  # so that the rates are above 0
        log.writelines(lines[-50:])
    dashboard = strict_json((MONITORING / "dashboard.json").read_text())
    queries = [target["expr"] for panel in dashboard["panels"] for target in panel["targets"]]
    assert len(queries) > 20
    for query in queries:
        wait_for(lambda: ask(query), query)
    for variable in dashboard["templating"]["list"][1:]:
        series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", variable["query"]).groups()
        assert {each["metric"][label] for each in ask(series)} == {
            {"switch": "proxy", "class": "app"}[label]}

    metrics = get(proxy.web, "/metrics").text
    for name in re.findall(r"pacxd_\w+", (MONITORING / "rules.yaml").read_text()):
        assert f"# TYPE {re.sub('_(sum|count)$', '', name)} " in metrics
