"""Times volfrac beside OpenFOAM, libigl, overlap and Manifold on the same work.

OpenFOAM's tools must be on the path. Meshes are made once and kept in OUT.
"""

import argparse
import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache, partial

import beside_libraries
import beside_openfoam
import bodies
import openfoam
import peers_report
from contest import Entry
from project import command_line, processor, start

PARTS = list(peers_report.TITLES)
sphere = cache(bodies.sphere)


def contests(part: str, options: argparse.Namespace) -> Iterator[Iterator[Entry]]:
    """The first of each part is its headline. A sphere has 20 · divisions² triangles."""
    out, side = options.out, options.side
    case = partial(openfoam.case, out)
    large = [("hexahedra", side), ("tetrahedra", side // 3), ("polyhedra", side // 3)]
    small = [("hexahedra", 21), ("tetrahedra", 10), ("polyhedra", 10)]

    def real() -> Iterator[bodies.Body]:
        if options.drop:
            yield bodies.drop(out, options.drop)
        if options.cad:
            yield bodies.cad_model(out, options.cad)

    if part == "setFields":
        hexahedra = case(*large[0])
        yield beside_openfoam.set_fields(hexahedra, sphere(out, 64), variants=True)
        for body in (sphere(out, 7), sphere(out, 224), *real()):
            yield beside_openfoam.set_fields(hexahedra, body)
        for mesh in large[1:]:
            yield beside_openfoam.set_fields(case(*mesh), sphere(out, 64))
    elif part == "setAlphaField":
        for mesh in large:
            yield beside_openfoam.set_alpha_field(case(*mesh))
    elif part == "libigl":
        for body in (sphere(out, 64), sphere(out, 7), *real()):
            yield beside_libraries.distances(out, side, body)
        # libigl needs minutes for all the points.
        yield beside_libraries.distances(out, side // 3, sphere(out, 224))
    elif part == "overlap":
        # Only the last has points on the sphere, which overlap can get wrong.
        fine, touching = ("hexahedra", 51), ("hexahedra", 20)
        for mesh in (small[0], fine, small[1], large[1], touching):
            yield beside_libraries.sphere_overlaps(case(*mesh))
    else:
        for mesh in small:
            yield beside_libraries.booleans(case(*mesh), sphere(out, 32))
        yield beside_libraries.booleans(case(*small[0]), sphere(out, 7))


def main() -> None:
    parts = [*PARTS, "plots"]
    parser = command_line(__doc__, "peers", parts)
    add = parser.add_argument
    add("--side", type=int, default=100, help="hexahedra along the cube; default: 100")
    add("--threads", type=int, default=os.cpu_count(), help="ours and libigl's")
    options = start(parser, parts)
    if not shutil.which("setFields"):
        parser.error("setFields is not on the path; load OpenFOAM's environment")
    for name in ("RAYON_NUM_THREADS", "IGL_NUM_THREADS"):
        os.environ[name] = str(options.threads)

    results: dict[str, list[Entry]] = {}
    for part in PARTS:
        stored = options.out / f"{part}.json"
        if part in (options.parts or PARTS):
            entries = []
            for entry in (each for work in contests(part, options) for each in work):
                work = f"{entry.mesh}; {entry.body}; {entry.tool}"
                print(
                    f"{work}: {entry.seconds:.3g} s, error {entry.error:.1e}",
                    flush=True,
                )
                entries.append(asdict(entry))
            stored.write_text(json.dumps(entries, indent=1))
        if stored.exists():
            results[part] = [Entry(**entry) for entry in json.loads(stored.read_text())]

    tables = "".join(peers_report.table(*result) for result in results.items())
    machine = f"{processor()}; {options.threads} threads for volfrac and libigl."
    report = options.out / "results.md"
    report.write_text(f"# Beside other tools\n\n{machine}\n{tables}")
    peers_report.plot(results, options.images / "peers.png")
    print(f"tables in {report}, plot in {options.images}")


if __name__ == "__main__":
    main()
