"""The Python code of the README and the docs runs as it is written."""

import re
from pathlib import Path

import pytest
import pyvista as pv
import volfrac as vf

ROOT = Path(__file__).parents[3]
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if "```python" in page.read_text()
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    (tmp_path / "testdata").symlink_to(ROOT / "testdata")
    monkeypatch.chdir(tmp_path)
    names = {
        "source": pv.ImageData(dimensions=(3, 3, 3)).cast_to_unstructured_grid(),
        "phase": vf.sphere((1, 1, 1), 0.5),
    }
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)
    assert blocks
    for block in blocks:
        exec(compile(block, page.name, "exec"), names)  # noqa: S102
