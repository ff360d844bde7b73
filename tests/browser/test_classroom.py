"""What a student sees of the token, the limit, the queue and a kernel that dies."""

import psutil
import pytest
from playwright.sync_api import expect

from tests.servers import serving, write_notebook
from tests.visitors import Visitor

TOKEN = "blue-whale"
HELD = "import os, time\nwhile not os.path.exists('go'): time.sleep(0.05)"


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebook(
        folder / "a.ipynb", "# Lesson", "import ipywidgets\nipywidgets.Button(description='Go')"
    )
    write_notebook(folder / "held.ipynb", "# Held", HELD)
    return folder


def expect_lesson(page, link):
    expect(page.get_by_role("button", name="Go")).to_be_visible()
    assert page.url == link


def test_a_copied_link_survives_the_token_a_full_lab_and_a_dead_kernel(page, course):
    with serving(course, "--ip", "127.0.0.2", "--token", TOKEN, "--max-pages", "1") as server:
        assert f"http://127.0.0.2:{server.url.split(':')[2]}/?token={TOKEN}" in server.output()
        first = Visitor(server.url)
        first.open(f"a.ipynb?token={TOKEN}")

        link = f"{server.url}/voila/render/a.ipynb#mam=settings"
        page.clock.install()
        page.goto(link)
        page.get_by_label("Token").fill("a guess")
        page.get_by_role("button", name="Join").click()
        expect(page.get_by_role("alert")).to_contain_text("not the token")
        page.get_by_label("Token").fill(TOKEN)
        page.get_by_role("button", name="Join").click()

        expect(page.get_by_role("status")).to_contain_text("the lab is full")
        page.wait_for_load_state()
        first.leave()
        page.clock.fast_forward(15_000)
        expect_lesson(page, link)
        expect(page.get_by_role("alert")).to_have_count(0)

        (kernel,) = server.kernels()
        kernel.kill()
        expect(page.get_by_role("alert")).to_contain_text("This page has stopped. Reload it")
        assert server.kernels() == []
        page.get_by_role("button", name="Reload").click()
        expect(page.get_by_role("alert")).to_have_count(0)
        expect_lesson(page, link)

        server.process.terminate()
        expect(page.get_by_role("alert")).to_contain_text("Reload it")


@pytest.fixture
def two_cores():
    """A server started now prepares two pages at a time."""
    process = psutil.Process()
    if not hasattr(process, "cpu_affinity"):
        pytest.skip("this system cannot confine a process to two cores")
    cores = process.cpu_affinity()
    process.cpu_affinity(cores[:2])
    yield
    process.cpu_affinity(cores)


def test_a_student_behind_others_is_told_of_the_queue(page, course, two_cores):
    def note(response):
        if response.status == 202:
            notices.append(response.url)
            (course / "go").touch()

    notices = []
    page.on("response", note)
    with serving(course) as server:
        ahead = [Visitor(server.url).get("/voila/render/held.ipynb") for _ in range(2)]
        link = f"{server.url}/voila/render/a.ipynb#mam=settings"
        page.goto(link, wait_until="commit")
        expect_lesson(page, link)
        assert len(notices) == 1
        assert all("</html>" in response.text for response in ahead)
