"""Binary OpenFOAM cases on the unit cube, made by OpenFOAM's own tools."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import gmsh_inputs
import numpy as np
from numpy.typing import NDArray
from project import PROGRAMS, run

FIELD = "alpha.water"
Numbers = NDArray[np.float64]


def write(path: Path, body: str, kind: str = "dictionary") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # A field keeps its format when we edit it, and a uniform one is text in both.
    encoding = "ascii" if kind == "dictionary" else "binary"
    header = f"version 2.0; format {encoding}; class {kind}; object {path.name};"
    path.write_text(f"FoamFile {{ {header} }}\n{body}\n")


def binary_lists(data: bytes, kind: str, width: int = 1) -> list[NDArray[np.generic]]:
    """The lists of a binary file, each of `width` numbers of one kind to an item."""
    lists, position, opening = [], 0, re.compile(rb"\s(\d+)\s*\(")
    while found := opening.search(data, position):
        lists.append(np.frombuffer(data, kind, width * int(found[1]), found.end()))
        position = found.end() + lists[-1].nbytes
    return lists


@dataclass
class Case:
    name: str
    folder: Path
    volumes: Numbers

    def reset_field(self) -> None:
        body = (
            "dimensions [0 0 0 0 0 0 0];\ninternalField uniform 0;\n"
            'boundaryField { ".*" { type zeroGradient; } }'
        )
        write(self.folder / "0" / FIELD, body, "volScalarField")

    def field(self) -> Numbers:
        data = (self.folder / "0" / FIELD).read_bytes()
        if uniform := re.search(rb"internalField\s+uniform\s+([^;]+);", data):
            return np.full_like(self.volumes, float(uniform[1]))
        return binary_lists(data, "<f8")[0].astype(np.float64)

    def cells(self, wanted: NDArray[np.intp]) -> list[list[Numbers]]:
        """The corners of the outward faces of each wanted cell."""

        def read(name: str) -> bytes:
            return (self.folder / "constant/polyMesh" / name).read_bytes()

        label = "<i8" if b"label=64" in read("owner") else "<i4"
        points = binary_lists(read("points"), "<f8", 3)[0].astype(np.float64)
        offsets, corners = (a.tolist() for a in binary_lists(read("faces"), label))
        cells: dict[int, list[Numbers]] = {int(cell): [] for cell in wanted}
        for name, step in (("owner", 1), ("neighbour", -1)):
            for face, cell in enumerate(binary_lists(read(name), label)[0].tolist()):
                if cell in cells:
                    ring = corners[offsets[face] : offsets[face + 1]][::step]
                    cells[cell].append(points.reshape(-1, 3)[ring])
        return list(cells.values())


def case(out: Path, kind: str, side: int) -> Case:
    """Hexahedra, tetrahedra or polyhedra with edges of about 1 / side; made once."""
    folder = out / f"{kind}-{side}"
    volumes = folder / "volumes"
    if not volumes.exists():
        shutil.rmtree(folder, ignore_errors=True)
        write_system(folder)
        if kind == "hexahedra":
            write_block(folder, side)
            run("blockMesh", folder=folder)
        else:
            run("gmshToFoam", gmsh_inputs.tetrahedra(out, side), folder=folder)
        if kind == "polyhedra":
            run("polyDualMesh", 60, "-overwrite", folder=folder)
            # It leaves the zones of the tetrahedra behind.
            (folder / "constant/polyMesh/cellZones").unlink(missing_ok=True)
        run(PROGRAMS / "peers", "volumes", folder, volumes)
    values = np.fromfile(volumes)
    return Case(f"{len(values):,} {kind}", folder, values)


def write_system(folder: Path) -> None:
    write(
        folder / "system/controlDict",
        "startFrom startTime; startTime 0; stopAt endTime; endTime 1; deltaT 1;\n"
        "writeControl timeStep; writeInterval 1; writeFormat binary;",
    )
    schemes = ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad")
    write(folder / "system/fvSchemes", "".join(f"{s}Schemes {{}}\n" for s in schemes))
    write(folder / "system/fvSolution", "")


def write_block(folder: Path, side: int) -> None:
    write(
        folder / "system/blockMeshDict",
        "vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 1) (1 0 1) (1 1 1) (0 1 1));\n"
        f"blocks (hex (0 1 2 3 4 5 6 7) ({side} {side} {side}) simpleGrading (1 1 1));\n"
        "defaultPatch { name walls; type wall; }",
    )


def ask_set_fields(case: Case, surface: Path, by_centres: bool) -> None:
    """Cells are chosen by the side of their centre, or by flooding from outside."""
    write(
        case.folder / "system/setFieldsDict",
        f"defaultFieldValues (volScalarFieldValue {FIELD} 0);\n"
        f'regions (surfaceToCell {{ file "{surface}"; fileType stlb;\n'
        f"useSurfaceOrientation {str(by_centres).lower()};\n"
        "outsidePoints ((0.991 0.992 0.993)); nearDistance -1; curvature -100;\n"
        "includeCut false; includeInside true; includeOutside false;\n"
        f"fieldValues (volScalarFieldValue {FIELD} 1); }});",
    )


def ask_set_alpha_field(case: Case, radius: float) -> None:
    write(
        case.folder / "system/setAlphaFieldDict",
        f"field {FIELD}; type sphere; radius {radius}; origin (0.5 0.5 0.5);",
    )
