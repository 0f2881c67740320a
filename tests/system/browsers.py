"""Headless Chromium and Firefox, with nothing to reach but files."""

import base64
import json
import os
import shutil
import socket
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from harness import PATIENCE_S
from live import free_port, wait_for

DESKTOP, HEIGHT = 1200, 800
A4_CM = 21.0, 29.7

READERS = """
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const text = element => element.textContent.trim();
const rows = selector => all(selector + ' tbody tr').map(
    row => Object.fromEntries(all('td', row).map(cell => [cell.dataset.th, text(cell)])));
const figures = root => Object.fromEntries(
    all('dl > div', root).map(one => [text(one.firstChild), text(one.querySelector('b'))]));
const box = element => element.getBoundingClientRect();
const shown = element => box(element).width > 0;
const middle = element => [box(element).x + box(element).width / 2,
                           box(element).y + box(element).height / 2];
"""


class Browser:
    """What both have. Each also has open(), resize(), pdf(), screenshot() and close()."""

    def read(self, expression):
        return self.run(f"{READERS} return {expression};")

    def open_evidence(self):
        self.read("all('.evidence').forEach(details => details.open = true)")

    def texts(self, selector):
        return self.read(f"all({selector!r}).map(text)")

    def rows(self, selector):
        return self.read(f"rows({selector!r})")

    def views(self):
        """The headings of the views that can be seen."""
        return self.read("all('h1, .class > h2').filter(shown).map(text)")

    def figures(self, selector):
        return self.read(f"figures(document.querySelector({selector!r}))")

    def y_values(self, chart, selector):
        """What the top of each shape reads on its chart's axis of counts."""
        ticks = self.read(f"all('{chart} text.y').map(t => [text(t), box(t.previousSibling).y])")
        (_, zero), (label, top) = ticks[0], ticks[-1]
        tops = self.read(f"all('{chart} {selector}').map("
                         "e => e.tagName == 'circle' ? middle(e)[1] : box(e).y)")
        return [(y - zero) / (top - zero) * int(label) for y in tops]

    def x_ticks(self, chart):
        return dict(self.read(f"all('{chart} text.x').map("
                              "t => [text(t), box(t.previousSibling).x])"))


class Chromium(Browser):
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for argument in ["--headless", "--disable-gpu", "--disable-dev-shm-usage", "--disable-quic",
                         "--no-first-run", "--disable-background-networking", "--disable-sync",
                         "--disable-component-update", "--no-proxy-server",
                         "--host-resolver-rules=MAP * ~NOTFOUND",
                         *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
            options.add_argument(argument)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)

    def run(self, script):
        return self.driver.execute_script(script)

    def resize(self, width, height=HEIGHT):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def open(self, page, fragment="", width=DESKTOP, height=HEIGHT, scheme="light", media=""):
        self.resize(width, height)
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "media": media, "features": [{"name": "prefers-color-scheme", "value": scheme}]})
        self.driver.get("about:blank")
        self.driver.get(page.path.as_uri() + fragment)

    def follow(self, selector):
        link = self.driver.find_element(By.CSS_SELECTOR, selector)
        target = link.get_dom_attribute("href")[1:]
        link.click()
        WebDriverWait(self.driver, PATIENCE_S, poll_frequency=0.02).until(
            lambda _: self.read("document.querySelector(':target')?.id") == target)

    def pdf(self, page):
        self.open(page)
        return base64.b64decode(self.driver.execute_cdp_cmd("Page.printToPDF", {
            "paperWidth": A4_CM[0] / 2.54, "paperHeight": A4_CM[1] / 2.54})["data"])

    def screenshot(self):
        return self.driver.get_screenshot_as_png()

    def close(self):
        self.driver.quit()


class Firefox(Browser):
    """Debian 12 has no geckodriver, so this speaks Firefox's own protocol, Marionette.

    A window cannot be as narrow as a phone. The page is therefore put in a frame of the size asked.
    """

    QUIET = {
        "network.dns.disabled": True, "network.captive-portal-service.enabled": False,
        "network.connectivity-service.enabled": False, "app.update.disabledForTesting": True,
        "app.normandy.enabled": False, "extensions.update.enabled": False,
        "media.gmp-manager.updateEnabled": False, "browser.region.update.enabled": False,
        "browser.safebrowsing.malware.enabled": False, "dom.push.connection.enabled": False,
        "browser.safebrowsing.phishing.enabled": False, "browser.newtabpage.enabled": False,
        "toolkit.telemetry.enabled": False, "datareporting.healthreport.uploadEnabled": False,
        "datareporting.policy.dataSubmissionEnabled": False,
        "services.settings.server": "data:,#remote-settings-dummy/v1"}

    def __init__(self):
        self.profile, port = TemporaryDirectory(), free_port()
        self.folder = Path(self.profile.name)
        (self.folder / "user.js").write_text("".join(
            f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
            for name, value in {**self.QUIET, "marionette.port": port}.items()))
        self.process = subprocess.Popen(
            ["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", self.folder],
            env={**os.environ, "HOME": self.profile.name, "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.socket = socket.socket()
        wait_for(lambda: self.socket.connect_ex(("127.0.0.1", port)) == 0, "Firefox")
        self.answers = self.socket.makefile("rb")
        self.receive()
        self.call("NewSession")
        self.call("SetWindowRect", width=1500, height=1200)

    def receive(self):
        length = b"".join(iter(lambda: self.answers.read(1).strip(b":"), b""))
        return json.loads(self.answers.read(int(length)))

    def call(self, command, **parameters):
        body = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self.socket.sendall(b"%d:%s" % (len(body), body))
        _, _, error, result = self.receive()
        assert error is None, error
        return result.get("value") if isinstance(result, dict) else result

    def run(self, script):
        return self.call("ExecuteScript", script=script, args=[])

    def open(self, page, fragment="", width=DESKTOP, height=HEIGHT):
        frame = self.folder / "frame.html"
        frame.write_text(f"<iframe src='{page.path.as_uri()}{fragment}' width={width} "
                         f"height={height} style='border: 0'></iframe>")
        self.call("Navigate", url=frame.as_uri())
        self.call("SwitchToFrame", id=0)

    def resize(self, width, height=HEIGHT):
        self.call("SwitchToParentFrame")
        self.read(f"box(Object.assign(all('iframe')[0], {{width: {width}, height: {height}}})).x")
        self.call("SwitchToFrame", id=0)
        wait_for(lambda: self.read("innerWidth") == width, "the frame's new size")

    def pdf(self, page):
        self.call("Navigate", url=page.path.as_uri())
        return base64.b64decode(self.call("Print", page=dict(zip(("width", "height"), A4_CM))))

    def screenshot(self):
        self.call("SwitchToParentFrame")
        [frame] = self.call("FindElement", using="css selector", value="iframe").values()
        picture = self.call("TakeScreenshot", id=frame, full=False)
        self.call("SwitchToFrame", id=0)
        return base64.b64decode(picture)

    def close(self):
        self.socket.close()
        self.process.terminate()
        self.process.wait()
        self.profile.cleanup()
