"""What a visitor to ``mamlab serve`` cannot do, tried on a server with a token."""

import json
import socket

import pytest
from websocket import WebSocketBadStatusException

from mamlab.app.access import Access
from mamlab.app.cli import parse
from tests.servers import serving, write_notebook
from tests.visitors import Visitor

TOKEN = "blue-whale"
SECRET = "the answer is 42"
LESSON = f"""
import anywidget, ipywidgets, traitlets, warnings

class Dial(anywidget.AnyWidget):
    _esm = "export default {{}}"
    value = traitlets.Int(1).tag(sync=True)

def fail(*_):
    warnings.warn("careful")  # {SECRET}
    raise KeyError("{SECRET}")

dial = Dial()
dial.on_msg(fail)
dial
"""
# A socket can open only between cells, so these dawdle until it has.
HELD = ["import os, time\ntime.sleep(0 if os.path.exists('go') else 0.3)"] * 10


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guards") / "course"
    write_notebook(folder / "lesson.ipynb", "# Lesson", LESSON)
    write_notebook(folder / "held.ipynb", "# Held", *HELD, f"1 / 0  # {SECRET}")
    write_notebook(folder / ".drafts" / "exam.ipynb", SECRET)
    write_notebook(folder.parent / "outside.ipynb", SECRET)
    for name in ["marks.csv", "answers.py", ".drafts/exam.png", "../outside.png"]:
        (folder / name).write_text(SECRET)
    (folder / "figure.png").write_text("a figure")
    invalid = json.loads((folder / "lesson.ipynb").read_text())
    invalid["cells"][1]["unknown"] = 1
    (folder / "invalid.ipynb").write_text(json.dumps(invalid))
    return folder


@pytest.fixture(scope="module")
def server(course):
    with serving(course, "--token", TOKEN, cwd=course) as server:
        yield server


def student(server, binary=True):
    visitor = Visitor(server.url, binary)
    assert visitor.get(f"/?token={TOKEN}").headers["Location"] == "/voila/tree"
    return visitor


@pytest.fixture(scope="module", params=[True, False], ids=["binary", "json"])
def ada(server, request):
    """A student with the lesson open, in each wire format."""
    ada = student(server, binary=request.param)
    assert SECRET not in ada.open("lesson.ipynb").text
    ada.connect()
    (ada.dial,) = [widget for widget, state in ada.widgets().items() if "_esm" in state]
    yield ada
    ada.leave()


@pytest.mark.parametrize("channel", ["shell", "control"])
def test_no_request_runs_or_shows_code(ada, course, channel):
    content = {"code": "open('ran', 'w')", "silent": False, "cursor_pos": 4, "restart": False}
    kinds = ["execute", "inspect", "complete", "history", "debug", "create_subshell", "shutdown"]
    sent = {ada.send(f"{kind}_request", content, channel) for kind in kinds}
    ada.ask("kernel_info_request", {}, channel=channel)
    assert not sent & {cause for _, cause, _, _ in ada.heard}
    assert not (course / "ran").exists()


def test_a_browser_cannot_make_a_widget(ada):
    before = ada.widgets()
    state = {key: value for key, value in before[before[ada.dial]["layout"][10:]].items() if value}
    opening = {"comm_id": "new", "target_name": "jupyter.widget", "data": {"state": state}}
    ada.send("comm_open", opening, metadata={"version": "2.1.0"})
    assert ada.widgets() == before


def test_a_browser_sets_a_widgets_value_but_not_its_code(ada):
    ada.tell(ada.dial, method="update", state={"value": 7})
    for data in [{"state": {"_esm": "other"}}, {"state": {}, "buffer_paths": [["_esm"]]}]:
        sent = ada.send("comm_msg", {"comm_id": ada.dial, "data": {"method": "update", **data}})
        dial = ada.widgets()[ada.dial]
        assert (dial["value"], dial["_esm"]) == (7, "export default {}")
        assert sent not in {cause for _, cause, _, _ in ada.heard}


def test_a_damaged_message_is_dropped(ada):
    for raw in [b"", b"\x7f" * 16, b"\0" * 16]:
        ada.socket.send_binary(raw)
    ada.socket.send("[]")
    ada.send("comm_msg", "not a dictionary")
    assert ada.dial in ada.widgets()


def test_a_traceback_goes_to_the_terminal_only(ada, server):
    heard = ada.tell(ada.dial, method="custom", content={})
    assert [content["ename"] for kind, _, content, _ in heard if kind == "error"] == ["KeyError"]
    assert SECRET not in str(ada.heard)
    assert f"KeyError: '{SECRET}'" in server.output()


def test_listening_while_the_page_is_made_shows_no_source(server, course):
    early, html = student(server, binary=False), ""
    page = early.get("/voila/render/held.ipynb").iter_content(None, decode_unicode=True)
    while not early.note_kernel(html):
        html += next(page)
    early.connect()
    early.ask("kernel_info_request", {})
    (course / "go").touch()
    html += "".join(page)
    early.ask("kernel_info_request", {})
    assert "terminal has the details" in html
    assert SECRET not in html + str(early.heard)
    early.leave()


def test_knowing_anothers_kernel_id_is_no_use(ada, server):
    other = student(server)
    other.http.cookies["_xsrf"] = "0123456789abcdef"
    other.kernel_id = ada.kernel_id
    route = f"/api/kernels/{ada.kernel_id}"
    assert other.get(route).status_code == other.request("DELETE", route).status_code == 404
    assert other.leave().status_code == 404
    with pytest.raises(WebSocketBadStatusException, match="404"):
        other.connect()
    assert ada.get(route).status_code == 200


@pytest.mark.parametrize("route", ["kernels", "sessions", "terminals", "contents/marks.csv"])
def test_jupyters_other_routes_are_absent(server, route):
    for method in ["GET", "POST", "PUT"]:
        assert student(server).request(method, f"/api/{route}").status_code == 404


def test_no_route_gives_a_file_but_a_picture(server, course):
    visitor = student(server)
    assert visitor.get("/voila/files/figure.png").text == "a figure"
    names = ["marks.csv", "answers.py", ".drafts/exam.png", ".drafts/exam.ipynb"]
    for name in ["outside.png", "outside.ipynb"]:
        outside = course.parent / name
        names += [f"../{name}", f"%2e%2e%2f{name}", str(outside), "../" * 20 + str(outside)[1:]]
    routes = ["files", "render", "tree", "api/contents", "static", "labextensions", "api/themes"]
    for route in [*routes, "templates/mamlab/static"]:
        sources = [] if route == "render" else ["lesson.ipynb", "invalid.ipynb"]
        for name in [*names, *sources]:
            assert SECRET not in visitor.get(f"/voila/{route}/{name}").text, (route, name)
    assert visitor.request("PUT", "/voila/api/contents/new.ipynb").status_code in (403, 405)


def test_nothing_of_the_course_is_shown_without_the_token(server):
    kernels = set(server.kernels())
    for path in ["/", "/voila/tree", "/voila/render/lesson.ipynb", "/voila/files/figure.png"]:
        for query in ["", "?token=wrong"]:
            assert Visitor(server.url).get(path + query).headers["Location"].startswith("/login")
    assert Visitor(server.url).get("/voila/api/contents").status_code == 403
    assert set(server.kernels()) <= kernels


def test_a_student_cannot_set_a_password(server, course):
    visitor = Visitor(server.url)
    visitor.get("/login")
    form = {"password": TOKEN, "new_password": "mine"}
    assert visitor.request("POST", "/login", data=form).status_code == 302
    assert visitor.request("POST", "/login", data={"password": "mine"}).status_code == 401
    assert not list(course.glob("*.json"))


def access(*flags):
    arguments = parse(["serve", *flags])
    return Access.chosen(arguments.ip, arguments.token, arguments.max_pages)


def test_listening_beyond_loopback_takes_a_flag_and_brings_a_token():
    assert (access().ip, access().token, access().any_host_name) == ("127.0.0.1", "", False)
    wide = access("--ip", "0.0.0.0")
    assert len(wide.token) == 16
    assert wide.token != access("--ip", "::").token != ""
    assert wide.url(80) == f"http://{socket.gethostname()}:80/?token={wide.token}"
    assert access("--ip", "0.0.0.0", "--no-token").token == ""
