"""The examples that solve equations on cut cells converge at their orders."""

import runpy
from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize(("name", "order"), [("plate", 1), ("poisson", 3)])
def test_each_halving_of_the_cells_gains_the_order(name, order):
    example = runpy.run_path(str(Path(__file__).parents[1] / f"examples/{name}.py"))
    assert min(-np.diff(np.log2(example["errors"]))) > order - 0.05
