"""Reruns the results of Tolle, Gründing, Bothe and Marić, as tables and plots."""

import argparse
import csv
import resource
from pathlib import Path

import gmsh_inputs
import paper_plots
from project import PROGRAMS, command_line, markdown, processor, run, start

PARTS = {
    "smci": "SMCI against the triangles",
    "smca": "SMCA with the automatic level against the triangles",
    "levels": "SMCA against its level",
    "times": "CPU time on one thread",
    "implicit": "The implicit octant (absolute errors)",
    "triangulated": "The triangulated octant (absolute errors)",
    "drop": "The measured drop",
    "cad": "The CAD model",
}


def inputs(part: str, options: argparse.Namespace) -> list[Path | None]:
    if part == "implicit":
        return [gmsh_inputs.tetrahedra(options.out, side) for side in (4, 8, 16)]
    if part == "triangulated":
        spheres = [gmsh_inputs.sphere(options.out, side) for side in (16, 32, 64, 128)]
        return [gmsh_inputs.tetrahedra(options.out, 16), *spheres]
    return [getattr(options, part)] if part in ("drop", "cad") else []


def report(folder: Path) -> str:
    """Every table in the folder, so that parts that were run earlier stay in it."""
    text = f"# The published experiments\n\nProcessor: {processor()}\n"
    for part, title in PARTS.items():
        tables = sorted(folder.glob(f"{part}*.csv"))
        text += f"\n## {title}\n" if tables else ""
        for table in tables:
            header, *rows = csv.reader(table.read_text().splitlines())
            text += f"\n{markdown(header, rows)}"
    return text


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parts = [*PARTS, "plots"]
    options = start(command_line(__doc__, "paper", parts), parts)
    for part in (part for part in PARTS if part in (options.parts or PARTS)):
        files = inputs(part, options)
        if None in files:
            print(f"{part}: skipped; name its surface with --{part} FILE")
            continue
        before = children_seconds()
        run(PROGRAMS / "paper", options.out, part, *files)
        print(f"{part}: {children_seconds() - before:.1f} s of CPU time", flush=True)
    paper_plots.draw(options.out, options.images)
    results = options.out / "results.md"
    results.write_text(report(options.out))
    print(f"tables in {results}, plots in {options.images}")


if __name__ == "__main__":
    main()
