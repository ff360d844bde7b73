"""The server as a process: where it listens, which kernel it starts and how it stops."""

import json
import signal
import sys
from http.client import HTTPConnection

import psutil
import pytest

from tests.servers import MAMLAB, running, serving, wait_until, write_notebook

REPORT = """
import json, os, pathlib, sys
pathlib.Path("kernel.json").write_text(json.dumps([sys.prefix, os.environ["OPENBLAS_NUM_THREADS"]]))
"""


def get(server, path, **headers):
    connection = HTTPConnection(server.url.removeprefix("http://"))
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebook(folder / "week 1.ipynb", "# Week one", REPORT)
    return folder


@pytest.fixture(scope="module")
def server(course, tmp_path_factory):
    """A server whose user has a python3 kernel, a thread count and Voila settings of their own."""
    home = tmp_path_factory.mktemp("home")
    other = home / "kernels" / "python3" / "kernel.json"
    other.parent.mkdir(parents=True)
    other.write_text(json.dumps({"argv": ["false"], "display_name": "Old", "language": "python"}))
    (home / "voila.json").write_text(json.dumps({"Voila": {"base_url": "/elsewhere/"}}))
    env = {"JUPYTER_PATH": str(home), "JUPYTER_DATA_DIR": str(home), "OPENBLAS_NUM_THREADS": "8"}
    env["BROWSER"] = "echo opened %s"
    with running(*MAMLAB, "serve", course, "--port", "0", env=env, cwd=home) as server:
        yield server


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_it_answers_only_to_local_names(server):
    assert get(server, "/voila/tree", Host="localhost").status == 200
    assert get(server, "/voila/tree", Host="other.invalid").status == 403


def test_kernels_use_this_python_and_one_thread(server, course):
    assert get(server, "/voila/render/week%201.ipynb").status == 200
    assert json.loads((course / "kernel.json").read_text()) == [sys.prefix, "1"]


def test_a_folder_with_no_start_page_opens_on_its_list(server):
    listing = get(server, get(server, "/").headers["Location"]).text
    assert 'href="/voila/render/week%201.ipynb"' in listing
    assert "https://" not in listing


def test_an_error_in_a_cell_is_explained_in_the_terminal(server, course):
    write_notebook(course / "broken.ipynb", "# Broken", "1 / 0")
    assert "terminal has the details" in get(server, "/voila/render/broken.ipynb").text
    assert "ZeroDivisionError" in server.output()


def test_a_missing_notebook_leads_home(server):
    response = get(server, "/voila/render/missing.ipynb")
    assert response.status == 404
    assert "Go to the start page." in response.text
    assert "https://" not in response.text


def test_the_browser_is_sent_to_the_server(server):
    assert wait_until(lambda: f"opened {server.url}/" in server.output(), "the browser opens")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=lambda s: s.name)
def test_stopping_leaves_no_process(stop, course):
    with serving(course) as server:
        get(server, "/voila/render/week%201.ipynb")
        (kernel,) = server.kernels()
        server.process.send_signal(stop)
        assert server.process.wait(60) == 0
        assert not kernel.is_running()
        assert "Traceback" not in server.output()
