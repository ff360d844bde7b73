import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.servers import ROOT


def build(kind, folder):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=[kind])
    return zipfile.ZipFile(wheel)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    with build("standard", tmp_path_factory.mktemp("wheel")) as wheel:
        yield wheel


def test_the_wheel_carries_the_notebooks_scripts_styles_and_template(wheel):
    notebooks = {f"mamlab/notebooks/{path.name}" for path in ROOT.glob("notebooks/*.ipynb")}
    assets = {
        path.relative_to(ROOT).as_posix()
        for suffix in ["py", "js", "css", "html", "j2", "json"]
        for path in ROOT.glob(f"mamlab/**/*.{suffix}")
    }
    assert "mamlab/notebooks/00_start.ipynb" in notebooks
    assert "mamlab/app/jupyter/voila/templates/mamlab/index.html.j2" in assets
    assert notebooks | assets <= set(wheel.namelist())
    assert all(name.startswith("mamlab") for name in wheel.namelist())


def test_an_unpacked_wheel_finds_its_own_notebooks(wheel, tmp_path):
    wheel.extractall(tmp_path)
    code = "from mamlab.app.paths import lessons_folder; print(lessons_folder())"
    found = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert found.strip() == str(tmp_path.resolve() / "mamlab" / "notebooks")


def test_an_editable_install_copies_nothing(tmp_path):
    with build("editable", tmp_path) as wheel:
        (pointer,) = [name for name in wheel.namelist() if ".dist-info/" not in name]
        assert wheel.read(pointer).decode().strip() == str(ROOT)
