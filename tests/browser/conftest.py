"""A real Chromium and a real ``mamlab serve`` for the tests in this folder."""

import os
import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import serving

# Long enough for a kernel to start on a busy machine; a passing test never waits it out.
PATIENCE_MS = 60_000
NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"]


def find_chromium(playwright):
    if setting := os.environ.get("MAMLAB_CHROMIUM"):
        return shutil.which(setting) or pytest.fail(f"MAMLAB_CHROMIUM: cannot run {setting}")
    return next(
        filter(None, map(shutil.which, [*NAMES, playwright.chromium.executable_path])), None
    )


# Playwright keeps an event loop running in this thread, in which no other test could run its own.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = find_chromium(playwright)
        if chromium is None:
            stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
            stop(
                "browser tests need Chromium: put it on PATH, name it in MAMLAB_CHROMIUM, "
                "or run `playwright install chromium`"
            )
        expect.set_options(timeout=PATIENCE_MS)
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """A fresh page of 1280 x 800, with no cookies."""
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    context.set_default_timeout(PATIENCE_MS)
    yield context.new_page()
    # Leaving a dashboard ends its kernel; closing the whole context would not give it the time.
    for tab in context.pages:
        tab.goto("about:blank")
    context.close()


@pytest.fixture(scope="session")
def serve():
    """``serve()`` or ``serve(folder)``: the address of ``mamlab serve``, with no final slash."""
    urls = {}
    with ExitStack() as servers:

        def start(folder=None):
            arguments = () if folder is None else (Path(folder).resolve(),)
            if arguments not in urls:
                urls[arguments] = servers.enter_context(serving(*arguments)).url
            return urls[arguments]

        yield start
