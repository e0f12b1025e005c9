"""The system's Firefox, driven by WebDriver BiDi. Playwright drives only its own patched build."""

import json
import os
import re
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

from websockets.sync.client import connect

from tests.support.waiting import PATIENCE, Running, wait_for

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
PAGE_DOWN = "\ue00f"
_PREFERENCES = {  # no background networking, and no name can be looked up
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
}


class Firefox:
    """One tab. `faults` collects its script errors."""

    def __init__(self, socket):
        self.faults = []
        self._socket, self._calls = socket, 0
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded"])
        self._tab = self._call("browsingContext.create", type="tab")["context"]

    def open(self, address, width=1280, height=720, script=None):
        if script:
            self._call("script.addPreloadScript", functionDeclaration=f"() => {script}")
        self._call("browsingContext.setViewport", context=self._tab, viewport={"width": width, "height": height})
        self._call("browsingContext.navigate", context=self._tab, url=address, wait="complete")
        self.wait_for("document.body.dataset.link === 'up'")

    def evaluate(self, expression):
        target = {"context": self._tab}
        reply = self._call(
            "script.evaluate", expression=f"JSON.stringify({expression})", target=target, awaitPromise=False
        )
        assert reply["type"] == "success", reply
        return json.loads(reply["result"].get("value", "null"))

    def wait_for(self, expression):
        wait_for(lambda: self.evaluate(expression), expression)

    def expect_text(self, selector, text):
        self.wait_for(f"document.querySelector({selector!r})?.textContent.includes({json.dumps(text)})")

    def press(self, key):
        self._act("key", {"type": "keyDown", "value": key}, {"type": "keyUp", "value": key})

    def click(self, selector):
        box = self.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect()")
        move = {
            "type": "pointerMove",
            "x": round(box["x"] + box["width"] / 2),
            "y": round(box["y"] + box["height"] / 2),
        }
        self._act("pointer", move, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0})

    def _act(self, kind, *actions):
        self._call("input.performActions", context=self._tab, actions=[{"type": kind, "id": kind, "actions": actions}])

    def _call(self, method, **params):
        self._calls += 1
        self._socket.send(json.dumps({"id": self._calls, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(PATIENCE))).get("id") != self._calls:
            if message["params"]["level"] == "error":
                self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]


@contextmanager
def firefox(env=None):
    """A script error fails whoever uses it. Firefox itself ends if it tries to reach another machine."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in _PREFERENCES.items())
        Path(profile, "user.js").write_text("".join(lines))
        env = (env or os.environ) | {"HOME": profile, "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
        options = ("--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", 0, "about:blank")
        with Running(FIREFOX, *options, env=env) as program:
            program.expect("WebDriver BiDi listening")
            address = re.search(r"ws://127\.0\.0\.1:\d+", program.out + program.err)[0]
            with connect(f"{address}/session", proxy=None, max_size=None) as socket:
                browser = Firefox(socket)
                yield browser
                assert not browser.faults, browser.faults
