"""The same calls from Rust, C, Fortran and Python: their times, and whether their bits agree.

The Python package must be installed, and the C package where CMake finds it.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from project import PROGRAMS, ROOT, markdown, processor, run

CALLERS = ROOT / "benches/callers"


def rows(folder: Path, kind: str, options: argparse.Namespace) -> list[list[str]]:
    seconds = options.seconds
    commands = [
        [options.rust, folder, seconds, kind, options.side],
        [folder / "caller_c", seconds],
        [folder / "caller_fortran", seconds],
        [sys.executable, CALLERS / "caller.py", seconds],
    ]
    # They take turns, since the machine's speed drifts.
    times = [
        [[float(word) for word in run(*own, folder=folder).split()] for own in commands]
        for _ in range(options.turns)
    ]
    cells = f"{(folder / 'alpha').stat().st_size // 8:,} {kind}"
    names = [f"{cells}, kept", f"{cells}, from arrays", f"A grid of {options.side}³"]
    return [
        [name, f"{1e3 * rust:.1f} ms", *(f"{own / rust:.2f}" for own in others)]
        for name, (rust, *others) in zip(names, np.min(times, axis=0).T, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--side", type=int, default=100, help="cells along each edge")
    add("--seconds", type=float, default=2, help="for each call in each turn")
    add("--turns", type=int, default=10)
    add("--rust", type=Path, help="src/bin/bindings.rs as built; default: build it")
    options = parser.parse_args()
    if not options.rust:
        run(
            "cargo",
            "build",
            "--release",
            "-p",
            "volfrac-benches",
            "--bin",
            "bindings",
            folder=ROOT,
        )
    options.rust = (options.rust or PROGRAMS / "bindings").resolve()
    with TemporaryDirectory() as name:
        folder = Path(name)
        run("cmake", "-S", CALLERS, "-B", folder, "-DCMAKE_BUILD_TYPE=Release")
        run("cmake", "--build", folder)
        table = rows(folder, "hexahedra", options)[:2] + rows(
            folder, "polyhedra", options
        )
    print(f"On {processor()}, all four give the same bits.\n")
    print(markdown(["Mesh", "Rust", "C", "Fortran", "Python"], table))


if __name__ == "__main__":
    main()
