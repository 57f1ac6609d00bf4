"""A running `hopfline explore`, and a headless browser on its page."""

import os
import shutil
import signal
import subprocess
from types import SimpleNamespace

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service


@pytest.fixture
def explore(program, root, tmp_path):
    """Serves a copy of a shipped model, or a text, and checks that it ends cleanly."""
    started = []

    def start(model, *options):
        text = model if "=" in model else (root / "models" / f"{model}.ode").read_text()
        file = tmp_path / "model.ode"
        file.write_text(text)
        process = subprocess.Popen(
            [program, "explore", file.name, "--no-browser", *options],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            text=True,
        )
        address = process.stdout.readline().strip()
        started.append(
            SimpleNamespace(process=process, address=address, file=file, text=text)
        )
        return started[-1]

    start.started = started
    yield start
    for server in started:
        server.process.send_signal(signal.SIGINT)
    for server in started:
        assert server.process.wait(timeout=30) == 0
        assert server.file.read_text() == server.text


@pytest.fixture(scope="session")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = [
        "headless",
        "disable-gpu",
        "disable-quic",
        "no-first-run",
        "disable-background-networking",
        "disable-component-update",
        "disable-sync",
        "window-size=1440,1150",
        # The page must work offline.
        "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("no-sandbox")  # Chromium has none for root.
    for flag in flags:
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(
        service=Service(shutil.which("chromedriver")), options=options
    ) as driver:
        yield driver
