"""What a browser gets from ``mamlab serve``, from Binder's route and from ``mamlab lab``."""

import re
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.servers import MAMLAB, ROOT, running, serving, wait_until, write_notebook

WIDE = f"""
# Wide $R$ & more

$${" + ".join(f"R^{{{n}}} A_{{{n}}}" for n in range(30))}$$

|{" heading |" * 20}
|{" --- |" * 20}
|{" 0.123456789 |" * 20}

    {"long_line_of_code " * 20}
"""

COUNTER = '''
import anywidget, traitlets

class Counter(anywidget.AnyWidget):
    _esm = """export default { render({ model, el }) {
        const button = el.appendChild(document.createElement("button"));
        button.textContent = "Ask the kernel";
        button.onclick = () => model.send({});
        model.on("change:answer", () => { button.textContent = model.get("answer"); });
    } };"""
    answer = traitlets.Unicode().tag(sync=True)

counter = Counter()
counter.on_msg(lambda *_: setattr(counter, "answer", "The kernel answered"))
counter
'''

HELD = """
import os, time
while not os.path.exists("go"):
    time.sleep(0.05)
"""


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebook(folder / "00_start.ipynb", "# Welcome\n\n$x^2$ [next](wide.ipynb)")
    write_notebook(folder / "wide.ipynb", WIDE, COUNTER)
    write_notebook(folder / "held.ipynb", "# Slow lesson", HELD)
    return folder


@pytest.fixture(scope="module")
def server(course):
    with serving(course) as server:
        yield server


@pytest.fixture
def hosts(page):
    """The hosts that the page asks for. A request beyond this machine is noted, and not sent."""
    seen = set()

    def note(request):
        if request.url.startswith("http"):
            seen.add(urlsplit(request.url).hostname)

    page.on("request", note)
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
    return seen


def expect_maths(page):
    expect(page.locator("mjx-container").first).to_be_visible()
    page.wait_for_load_state()


def new_kernel(server, visit):
    before = set(server.kernels())
    visit()
    (kernel,) = set(server.kernels()) - before
    return kernel


def expect_end(kernel):
    wait_until(lambda: not kernel.is_running(), "the kernel ends")


def test_the_lessons_open_on_the_start_page(page, serve, hosts):
    page.goto(serve())
    expect_maths(page)
    assert page.url == f"{serve()}/voila/render/00_start.ipynb"
    assert page.locator("html").get_attribute("lang") == "en"
    assert "width=device-width" in page.locator("meta[name=viewport]").get_attribute("content")
    column = page.locator(".jp-Cell").first.bounding_box()
    assert (column["x"], column["width"]) == (80, 1120)
    assert hosts == {"127.0.0.1"}


def test_links_maths_and_widgets_work_offline_on_a_phone(page, server, hosts):
    page.set_viewport_size({"width": 400, "height": 800})
    kernel = new_kernel(server, lambda: page.goto(server.url))
    expect_maths(page)
    page.get_by_role("link", name="next").click()
    expect(page).to_have_title("Wide R & more")
    expect_end(kernel)

    page.get_by_role("button", name="Ask the kernel").click()
    expect(page.get_by_role("button", name="The kernel answered")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    for selector in ["mjx-container[display=true]", "table", "pre"]:
        wide = page.locator(f".jp-RenderedMarkdown {selector}").first
        assert wide.evaluate("e => { e.scrollLeft = 50; return e.scrollLeft; }") == 50, selector

    page.get_by_role("link", name="mamlab").click()
    expect(page).to_have_title("Welcome")
    assert hosts == {"127.0.0.1"}


def test_closing_the_tab_ends_the_kernel(page, server):
    kernel = new_kernel(server, lambda: page.goto(server.url))
    expect_maths(page)
    assert kernel.is_running()
    page.close()
    expect_end(kernel)


def test_a_page_says_it_is_loading_and_leaving_then_ends_the_kernel(page, server, course):
    url = f"{server.url}/voila/render/held.ipynb"
    kernel = new_kernel(server, lambda: page.goto(url, wait_until="commit"))
    expect(page.get_by_role("status")).to_contain_text("Slow lesson")
    page.goto("about:blank")
    (course / "go").touch()
    expect_end(kernel)


def test_binder_opens_the_same_start_page(page, hosts):
    jupyter = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--port=0"]
    options = ["--ip=127.0.0.1", "--ServerApp.base_url=/user/ada/", "--IdentityProvider.token=t0"]
    with running(ROOT / "binder" / "start", *jupyter, *options, cwd=ROOT) as server:
        start = "/user/ada/voila/render/notebooks/00_start.ipynb"
        page.goto(f"{server.url}{start}?token=t0")
        expect_maths(page)
        assert page.locator(".mam-site-header a").get_attribute("href") == start
        assert hosts == {"127.0.0.1"}
        (kernel,) = [child for child in server.kernels() if "ipykernel_launcher" in child.cmdline()]
        page.goto("about:blank")
        expect_end(kernel)


def test_lab_opens_the_students_edited_start_page(page, tmp_path):
    write_notebook(tmp_path / "00_start.ipynb", "# My own notes")
    with running(*MAMLAB, "lab", tmp_path, "--port", "0", "--no-browser") as server:
        assert "Kept your edited 00_start.ipynb" in server.output()
        page.goto(re.search(r"http://127\S+token=\w+", server.output())[0])
        expect(page.get_by_role("heading", name="My own notes")).to_be_visible()
        expect(page.get_by_text("Python 3 (mamlab)").first).to_be_visible()
