"""What the dashboard benchmarks share: a server with the lessons, a browser and a stopwatch."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from tests.servers import ROOT, Server, serving, write_notebook

LESSONS = sorted(path.stem for path in (ROOT / "notebooks").glob("0[1-9]*.ipynb"))

_PLAIN = """
import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import FloatSlider, interact

@interact(rho=FloatSlider(0.3, min=0.01, max=0.99, step=0.01))
def plain(rho):
    levels = np.arange(60)
"""
_ONE_PLOT = """
    plt.plot((1 - rho) * rho**levels)
    plt.show()
"""
_TWO_PANELS = """
    with look():
        axes = plt.subplots(1, 2, figsize=(8.1, 3.75), dpi=96)[1]
        for ax, load in zip(axes, (rho, rho / 2)):
            ax.plot((1 - load) * load**levels, label="theory")
            ax.set(xlabel="level", ylabel="probability", ylim=(0, 1))
        axes[0].plot((1 - rho) * rho**levels, "o", label="simulation")
        axes[0].legend()
        plt.show()
"""
PLAIN_SLIDER = ".noUi-handle"
PLAIN_PICTURE = ".widget-interact img"
OUR_SLIDER = ".mam-explorer input[type=range]"
OUR_PICTURE = ".mam-figure[src]"

# Settles with the times of the next key press and of the next picture that loads beside the slider.
_STOPWATCH = """(slider, patience) => {
    const box = slider.closest(".mam-explorer, .widget-interact");
    window.lap = new Promise(resolve => {
        let start;
        addEventListener("keydown", () => (start = performance.now()), {capture: true, once: true});
        setTimeout(resolve, patience, null);
        box.addEventListener("load", function loaded(event) {
            if (!start || event.target.tagName !== "IMG") return;
            box.removeEventListener("load", loaded, true);
            resolve([start, performance.now()]);
        }, true);
    });
    slider.focus();
}"""


@dataclass(frozen=True)
class Site:
    """The lessons, with the plain pages ``one_plot`` and ``two_panels``, on one server."""

    server: Server
    browser: Browser

    @contextmanager
    def visit(self, name: str) -> Iterator[Page]:
        """Open a page with an empty cache, and end its kernel afterwards."""
        page = self.browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(120_000)
        try:
            page.goto(f"{self.server.url}/voila/render/{name}.ipynb", wait_until="commit")
            yield page
        finally:
            page.goto("about:blank")
            page.close()


@contextmanager
def site() -> Iterator[Site]:
    """Start ``mamlab serve`` and Chromium."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        for lesson in LESSONS:
            shutil.copy(ROOT / "notebooks" / f"{lesson}.ipynb", folder)
        write_notebook(Path(folder, "one_plot.ipynb"), "# Plain", _PLAIN + _ONE_PLOT)
        styled = "from mamlab.plots.style import look" + _PLAIN + _TWO_PANELS
        write_notebook(Path(folder, "two_panels.ipynb"), "# Plain", styled)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        # As for any user, Python keeps what it compiles.
        with serving(Path(folder), env={"PYTHONDONTWRITEBYTECODE": ""}) as server:
            yield Site(server, browser)
            browser.close()


def press(slider: Locator, key: str, patience: int = 1500) -> list[float] | None:
    """Press a key. Give the milliseconds from navigation to that, and to any new picture."""
    slider.evaluate(_STOPWATCH, patience)
    slider.page.keyboard.press(key)
    return slider.page.evaluate("window.lap")
