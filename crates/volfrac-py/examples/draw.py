"""Draws a wave, a bubble and a drop on a coarse grid: python draw.py [PICTURE]"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import volfrac as vf

grid = vf.Grid((0, 0), (2, 1), (40, 20))
wave = vf.level_set(lambda x, y, z: y - 0.5 - 0.12 * np.sin(np.pi * x))
bubble, drop = vf.sphere((0.5, 0.28, 0), 0.15), vf.sphere((1.45, 0.72, 0), 0.12)
water = vf.immerse(grid, (wave - bubble) | drop, moments=True)

figure, axes = plt.subplots(figsize=(9, 4.2), layout="constrained")
cells = axes.pcolormesh(*grid.coordinates, water.alpha.T, cmap="Blues")
is_cut = water.interface_areas > 0
centroids, normals = water.interface_centroids[is_cut], water.interface_normals[is_cut]
axes.quiver(*centroids.T[:2], *normals.T[:2], color="tab:orange", width=0.002, scale=40)
axes.set(aspect="equal", title=f"Water covers {water.volume:.12f}")
figure.colorbar(cells, label="α")

if len(sys.argv) > 1:
    figure.savefig(sys.argv[1])
else:
    plt.show()
