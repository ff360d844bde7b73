"""Time from a key press on a slider to the new picture, for Explorer and for ``interact``.

Both draw the same two panels, with labels and a legend, at the same size, on one Voila page in
Chromium. Their moves alternate, so that a busy machine slows both alike.

Run from the root of the checkout: ``python -m benchmarks.sliders``.
"""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, sync_playwright

from tests.servers import serving

NOTEBOOK = """
import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import FloatSlider, interact
from mamlab.plots.style import look
from mamlab.widgets import Explorer, Slider

def show(axes, rho):
    levels = np.arange(60)
    for ax, load in zip(axes, (rho, rho / 2)):
        ax.plot((1 - load) * load**levels, label="theory")
        ax.set(xlabel="level", ylabel="probability", ylim=(0, 1) if {still} else None)
    axes[0].plot((1 - rho) * rho**levels, "o", label="simulation")
    axes[0].legend()

display(Explorer(show, dict(rho=Slider("load", 0.3, 0.01, 0.99, step=0.01)), panels=2))

@interact(rho=FloatSlider(0.3, min=0.01, max=0.99, step=0.01))
def plain(rho):
    with look():
        show(plt.subplots(1, 2, figsize=(8.1, 3.75), dpi=96 * {density})[1], rho)
        plt.show()
"""

# Settles with the time from the next key press until a new image has loaded.
STOPWATCH = """selector => {
    window.lap = new Promise(resolve => {
        let start;
        addEventListener("keydown", () => (start = performance.now()), {capture: true, once: true});
        document.addEventListener("load", function loaded(event) {
            if (!start || !event.target.matches(selector)) return;
            document.removeEventListener("load", loaded, true);
            resolve(performance.now() - start);
        }, true);
    });
}"""
METHODS = [
    (".mam-explorer input[type=range]", ".mam-figure[src]"),
    (".noUi-handle", ".widget-interact img"),
]


def measure(browser: Browser, url: str, density: int, moves: int) -> list[float]:
    """Return the median milliseconds of each method."""
    page = browser.new_page(viewport={"width": 1280, "height": 1100}, device_scale_factor=density)
    page.goto(url)
    for _, image in METHODS:
        page.wait_for_selector(image, timeout=120_000)
    laps: list[list[float]] = [[] for _ in METHODS]
    for _ in range(moves):
        for times, (slider, image) in zip(laps, METHODS, strict=True):
            page.evaluate(STOPWATCH, image)
            page.press(slider, "ArrowRight")
            times.append(page.evaluate("window.lap"))
            page.wait_for_timeout(100)
    page.goto("about:blank")
    page.close()
    return [statistics.median(times) for times in laps]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=15, choices=range(1, 61), metavar="1..60")
    moves = parser.parse_args().moves
    cases = [(True, 1), (True, 2), (False, 1)]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        for number, (still, density) in enumerate(cases):
            cell = nbformat.v4.new_code_cell(NOTEBOOK.format(still=still, density=density))
            notebook = nbformat.v4.new_notebook(cells=[cell])
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python"}
            nbformat.write(notebook, Path(folder, f"{number}.ipynb"))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with serving(Path(folder)) as server:
            print("axes    density  Explorer  interact  ratio")
            for number, (still, density) in enumerate(cases):
                url = f"{server.url}/voila/render/{number}.ipynb"
                ours, theirs = measure(browser, url, density, moves)
                axes = "still" if still else "moving"
                print(f"{axes:8}{density:7}{ours:7.0f} ms{theirs:7.0f} ms{ours / theirs:7.2f}")
        browser.close()


if __name__ == "__main__":
    main()
