"""The widgets' JavaScript, in Voila. The tests share one page, and each uses its own part of it."""

import nbformat
import pytest
from playwright.sync_api import expect

CELLS = [
    """
import numpy as np
from mamlab import ModelError
from mamlab.widgets import *

def show(axes, g, p, rows, kind, log):
    axes[0].plot(g ** np.arange(20), "o-", label=kind)
    axes[0].set(xlabel="level", ylabel="probability", yscale="log" if log else "linear")
    axes[0].legend()
    axes[1].bar([1, 2, 3], p)
    if g > 0.85:
        raise ModelError("There is no answer here.")
    return f"<b>g = {g}</b>, p = {p.round(3).tolist()}, dry = {rows[1, 0]}, {kind}, {log}"

Explorer(show, {
    "g": Slider("good season, g", 0.5, 0.1, 0.9, step=0.1),
    "p": ProbabilitySliders(["down", "stay", "up"], [0.6, 0.3, 0.1]),
    "rows": ProbabilityRows("season", [[0.5, 0.5]] * 2, ["wet", "dry"], ["birth", "death"]),
    "kind": Choice("kind", ["plain", "fast"]),
    "log": Toggle("log scale"),
}, presets={"Too good": {"g": 0.9}}, panels=2, alt="Two panels")
""",
    """
def show(ax, blocks):
    ax.imshow(blocks["up"])
    return f"{len(blocks['up'])} phases, corner {blocks['up'][0, 0]}"

blocks = dict.fromkeys(["down", "local", "up"], np.full((5, 5), 1 / 15))
Explorer(show, {"blocks": BlocksEditor(blocks)})
""",
    """
def show(ax, n, progress):
    progress(0.5)
    ax.plot(range(n))
    return f"{n} runs"

Explorer(show, {"n": Slider("runs", 10, 1, 1000, log=True)}, button="Run")
""",
    r'Prediction("Is $\\alpha > 1$?", ["Yes, $\\alpha > 1$", "No"], 0, "Since $z_0 < 1$.")',
    'Exercise("What is $1/4$?", 0.25, hint="Divide.", solution="It is $0.25$.")',
    'table(["printed"] * 12, [[0.123456789] * 12] * 2, caption="A wide table")',
]


@pytest.fixture(scope="module")
def lab(browser, serve, tmp_path_factory):
    folder = tmp_path_factory.mktemp("widgets")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "", "language": "python"}
    nbformat.write(notebook, folder / "widgets.ipynb")
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(f"{serve(folder)}/voila/render/widgets.ipynb")
    expect(page.locator(".mam-figure[src]")).to_have_count(2)
    yield page
    page.goto("about:blank")
    page.close()
    assert not errors


@pytest.fixture
def plot(lab):
    explorer = lab.locator(".mam-explorer").nth(0)
    explorer.get_by_role("button", name="Reset").click()
    expect(explorer).to_contain_text("<b>g = 0.5</b>, p = [0.6, 0.3, 0.1], dry = 0.5, plain, False")
    return explorer


@pytest.fixture
def editor(lab):
    explorer = lab.locator(".mam-explorer").nth(1)
    explorer.get_by_role("button", name="Reset", exact=True).click()
    expect(explorer).to_contain_text("5 phases, corner 0.066")
    return explorer


def test_every_control_reaches_the_result_from_the_keyboard(plot):
    before = plot.locator(".mam-figure").get_attribute("src")
    plot.get_by_role("slider", name="good season").press("ArrowRight")
    plot.get_by_role("button", name="dry").press("Enter")
    plot.get_by_role("slider", name="birth").press("End")
    plot.get_by_role("combobox").press("ArrowDown")
    plot.get_by_role("checkbox").press("Space")
    expect(plot).to_contain_text("g = 0.6</b>, p = [0.6, 0.3, 0.1], dry = 1.0, fast, True")
    expect(plot.get_by_alt_text("Two panels")).not_to_have_attribute("src", before)


def test_linked_sliders_keep_their_proportions_through_an_end(plot):
    plot.get_by_role("slider", name="down").press("End")
    expect(plot).to_contain_text("p = [1.0, 0.0, 0.0]")
    plot.get_by_role("slider", name="down").press("Home")
    expect(plot).to_contain_text("p = [0.0, 0.75, 0.25]")


def test_a_refusal_shows_beside_the_picture_and_moves_nothing(plot):
    height = plot.bounding_box()["height"]
    plot.get_by_role("button", name="Too good").click()
    expect(plot.locator(".mam-error")).to_have_text("There is no answer here.")
    expect(plot.locator(".mam-figure")).to_be_visible()
    assert plot.bounding_box()["height"] == height


def test_saving_the_figure(lab, plot):
    with lab.expect_download() as download:
        plot.get_by_role("button", name="Save figure as SVG").click()
    assert b"<svg" in download.value.path().read_bytes()


def test_typing_arrows_and_undo(lab, editor):
    editor.get_by_label("local, row 1, column 5").click()
    lab.keyboard.press("ArrowRight")
    lab.keyboard.type("1/20\n")
    expect(editor).to_contain_text("corner 0.05")
    lab.keyboard.type("oops\n")
    expect(editor.locator(".mam-error")).to_contain_text("Block up, row 2, column 1")
    expect(editor.locator("[aria-invalid]")).to_have_value("oops")
    expect(editor.locator(".mam-figure")).to_be_hidden()
    lab.keyboard.press("Control+z")
    expect(editor.locator(".mam-error")).to_have_count(0)
    expect(editor.get_by_label("up, row 1, column 1")).to_have_value("1/20")


def test_pasting_normalising_and_resizing(editor):
    editor.get_by_label("up, row 1, column 1").evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
        }""",
        "0,5\t1/2\r\n0\t0\r\n",
    )
    expect(editor.locator(".mam-error")).to_contain_text("Row 1 sums to 1.86")
    editor.get_by_role("button", name="Normalise").click()
    expect(editor.locator(".mam-sum")).to_have_text(["✓ 1"] * 5)
    editor.get_by_role("button", name="Add phase").click()
    expect(editor).to_contain_text("6 phases")
    editor.get_by_role("button", name="Remove phase 6").click()
    expect(editor).to_contain_text("5 phases")


def test_slow_work_runs_from_its_button(lab):
    explorer = lab.locator(".mam-explorer").nth(2)
    explorer.get_by_role("button", name="Run").click()
    expect(explorer).to_contain_text("10 runs")
    explorer.get_by_role("slider").press("End")
    expect(explorer.get_by_text("Press “Run”")).to_be_visible()
    explorer.get_by_role("button", name="Run").click()
    expect(explorer).to_contain_text("1000 runs")


def test_a_prediction_is_revealed_with_its_maths(lab):
    card = lab.locator(".mam-exercise").nth(0)
    expect(card.locator("mjx-container")).to_have_count(2)
    card.get_by_role("radio", name="No").check()
    card.get_by_role("button", name="Commit").click()
    expect(card).to_contain_text("Not quite")
    expect(card.locator("mjx-container")).to_have_count(3)


def test_what_a_student_types_stays_text(lab):
    card = lab.locator(".mam-exercise").nth(1)
    for text, verdict in [("<i>$x$</i>", "“<i>$x$</i>” is not a number"), ("1/4", "Correct.")]:
        card.get_by_label("Your answer").fill(text)
        card.get_by_label("Your answer").press("Enter")
        expect(card.get_by_role("status")).to_contain_text(verdict)


def test_controls_go_beside_the_picture_or_under_it(lab, plot):
    picture, side = plot.locator(".mam-figure"), plot.locator(".mam-side")
    assert side.bounding_box()["y"] == picture.bounding_box()["y"]
    lab.set_viewport_size({"width": 400, "height": 800})
    expect(picture).to_have_js_property("naturalHeight", 540)
    assert side.bounding_box()["y"] > picture.bounding_box()["y"] + 540
    for box in lab.locator(".mam-explorer, .mam-exercise, .mam-table, .mam-block").all():
        assert box.evaluate("box => box.getBoundingClientRect().right") <= 400
    assert lab.evaluate("document.documentElement.scrollWidth") <= 400
    lab.set_viewport_size({"width": 1280, "height": 800})
