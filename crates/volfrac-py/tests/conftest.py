import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import volfrac as vf


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parents[3] / "testdata"


@pytest.fixture(scope="session")
def tank(data):
    """The unit cube in 1,000 warped hexahedra."""
    return vf.read_mesh(data / "tank")


@pytest.fixture(scope="session")
def torus(data):
    return vf.read_surface(data / "torus.stl")


@pytest.fixture(scope="session")
def grid():
    return vf.Grid((0, 0, 0), (1, 1, 1), (6, 7, 8))


@pytest.fixture
def case(data, tmp_path):
    folder = shutil.copytree(data / "tank", tmp_path / "case")
    (folder / "0").mkdir()
    return folder


@pytest.fixture
def tetrahedron():
    """Vertices and triangles around the volume 0.036."""
    vertices = [[0.1, 0.1, 0.1], [0.7, 0.1, 0.1], [0.1, 0.7, 0.1], [0.1, 0.1, 0.7]]
    return vertices, [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]


@pytest.fixture
def command():
    def run(*arguments, check=True):
        words = [sys.executable, "-m", "volfrac", *map(str, arguments)]
        return subprocess.run(words, capture_output=True, text=True, check=check)

    return run
