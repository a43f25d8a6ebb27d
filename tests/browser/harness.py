"""A real server on loopback and a real Chromium, for tests and benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
HAPROXY = shutil.which("haproxy") or shutil.which("haproxy", path="/usr/sbin")
PROJECTOR = {"width": 1280, "height": 720}
PATIENCE = 90_000  # milliseconds; only a failing test waits this long
REST = 500  # milliseconds without a run, after which a page counts as settled

expect.set_options(timeout=PATIENCE)


class Server(NamedTuple):
    url: str
    pid: int
    log: Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def serve(command=None, cwd=ROOT, **environment):
    """Run the app, or another command that takes Streamlit's flags, on a free port."""
    port = free_port()
    command = command or [sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py")]
    flags = [f"--server.port={port}", "--server.headless=true"]
    return _listening([*command, *flags], port, cwd, environment)


@contextmanager
def replicated(count, cache_mb=600):
    """One or two replicas behind the HAProxy configuration that we ship: its URL, and them."""
    if HAPROXY is None:
        raise RuntimeError("No haproxy on PATH; install it to run replicas.")
    with ExitStack() as stack:
        servers = [stack.enter_context(serve(SPCA_CACHE_MB=str(cache_mb))) for _ in range(count)]
        addresses, port = [server.url.removeprefix("http://") for server in servers], free_port()
        places = {"SPCA_BIND": f"127.0.0.1:{port}", "SPCA_ONE": addresses[0]}
        command = [HAPROXY, "-db", "-f", str(ROOT / "docs" / "haproxy.cfg")]
        places["SPCA_TWO"] = addresses[-1]  # a lone replica has both names
        yield stack.enter_context(_listening(command, port, ROOT, places)).url, servers


@contextmanager
def _listening(command, port, cwd, environment):
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "server.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                command, cwd=cwd, env=os.environ | environment, stdout=output, stderr=output
            )
        try:
            server = Server(f"http://127.0.0.1:{port}", process.pid, log)
            _wait_until_healthy(server, process)
            yield server
        finally:
            process.kill()
            process.wait()


def _wait_until_healthy(server, process):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            with opener.open(f"{server.url}/_stcore/health", timeout=5):
                return
        except OSError:
            time.sleep(0.02)
    raise RuntimeError(f"The server did not start:\n{server.log.read_text()}")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        try:
            yield browser
        finally:
            browser.close()


def open_page(browser, url, viewport=PROJECTOR, **options):
    page = browser.new_context(viewport=viewport, **options).new_page()
    page.set_default_timeout(PATIENCE)
    page.goto(url)
    settle(page)
    return page


def settle(page):
    """Wait until the script has run and stays at rest, then check that it raised nothing."""
    page.wait_for_function(
        """(rest) => {
            const app = document.querySelector('[data-testid="stApp"]');
            const busy = app?.dataset.testScriptState !== "notRunning"
                || document.querySelector('[data-testid="stSkeleton"]');
            if (busy || !window.restingSince) window.restingSince = performance.now();
            const rested = performance.now() - window.restingSince > rest;
            if (rested) window.restingSince = null;
            return rested;
        }""",
        arg=REST,
    )
    assert page.get_by_test_id("stException").all_inner_texts() == []


def go_to(page, name):
    page.get_by_test_id("stTopNavLink").filter(has_text=name).first.click()
    settle(page)


def grab(page, key):
    """Press the mouse on a slider's handle, and return where that is."""
    box = page.locator(f".st-key-{key} input").locator("xpath=../..").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    return x, y
