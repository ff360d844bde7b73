import socket
from importlib.metadata import version
from pathlib import Path

import pytest

from mamlab.app.cli import main, parse
from tests.servers import ROOT


def test_the_bare_command_serves_the_lessons_of_the_checkout():
    assert parse([]) == parse(["serve"])
    assert parse([]).folder == ROOT / "notebooks"
    assert parse(["--port", "9000"]) == parse(["serve", "--port", "9000"])


def test_lab_has_a_default_folder():
    assert parse(["lab"]).folder == Path("mamlab-notebooks")


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"mamlab {version('mamlab')}\n"


@pytest.mark.parametrize(
    ("argv", "reason"),
    [
        (["serve", "--port", "http"], "'http' is not a whole number"),
        (["--port", "65536"], "from 0 to 65535"),
        (["serve", "--colour"], "--colour"),
        (["--ip", "everywhere"], "is not an IP address"),
        (["--token", "short"], "8 or more"),
        (["--token", "blue-whale", "--no-token"], "not allowed with"),
        (["--max-pages", "0"], "from 1 up"),
        (["swerve"], "invalid choice"),
        (["serve", "nowhere"], "there is no folder nowhere"),
        (["serve", "."], "holds no notebook"),
        (["serve", "notes.txt"], "is a file"),
        (["lab", "notes.txt"], "is a file"),
    ],
)
def test_a_bad_argument_gets_one_line(argv, reason, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").touch()
    with pytest.raises(SystemExit, match="2"):
        main(argv)
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line


@pytest.mark.parametrize("command", ["serve", "lab"])
def test_a_busy_port_gets_one_line(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main([command, "--port", str(port)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert f"port {port} is already in use" in line


def test_a_folder_that_cannot_be_made_gets_one_line(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["lab", str(tmp_path / "file" / "work")]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "cannot copy the notebooks" in line
