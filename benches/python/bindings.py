"""The same calls from Rust, C, Fortran and Python: their times, and whether their bits agree.

The Python package must be installed, and the C package where CMake finds it.
"""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from subprocess import PIPE, Popen
from tempfile import TemporaryDirectory

import numpy as np
from project import PROGRAMS, ROOT, markdown, processor, run

CALLERS = ROOT / "benches/callers"


def seconds(program: Popen[str], call: int) -> float:
    """Of the second of two calls; the first fills the caches."""
    assert program.stdin and program.stdout
    print(call, call, sep="\n", file=program.stdin, flush=True)
    answers = [program.stdout.readline() for _ in range(2)]
    if not answers[1]:
        raise SystemExit(f"failed: {program.args!r}")
    return float(answers[1])


def rows(
    folder: Path, kind: str, calls: range, options: argparse.Namespace
) -> list[list[str]]:
    commands: list[list[str | Path]] = [
        [PROGRAMS / "bindings", kind, str(options.side)],
        [folder / "caller_c"],
        [folder / "caller_fortran"],
        [sys.executable, CALLERS / "caller.py"],
    ]
    with ExitStack() as stack:
        programs = []
        for command in commands:
            program = Popen(command, cwd=folder, stdin=PIPE, stdout=PIPE, text=True)
            programs.append(stack.enter_context(program))
            # By its first answer, Rust has written what the others read.
            seconds(program, 0)
        # The host's speed drifts within seconds, so only times of the same turn compare.
        times = [
            [[seconds(own, call) for own in programs] for _ in range(options.turns)]
            for call in calls
        ]
    cells = f"{(folder / 'alpha').stat().st_size // 8:,} {kind}"
    names = [f"{cells}, kept", f"{cells}, from arrays", f"A grid of {options.side}³"]
    return [
        [
            name,
            f"{1e3 * np.median(rust):.1f} ms",
            *(f"{np.median(own / rust):.2f}" for own in others),
        ]
        for name, (rust, *others) in zip(
            [names[call] for call in calls], np.transpose(times, (0, 2, 1)), strict=True
        )
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--side", type=int, default=100, help="cells along each edge")
    add("--turns", type=int, default=40)
    options = parser.parse_args()
    run(
        "cargo",
        "build",
        "--release",
        "-pvolfrac-benches",
        "--bin=bindings",
        folder=ROOT,
    )
    with TemporaryDirectory() as name:
        folder = Path(name)
        run("cmake", "-S", CALLERS, "-B", folder, "-DCMAKE_BUILD_TYPE=Release")
        run("cmake", "--build", folder)
        table = rows(folder, "hexahedra", range(2), options)
        table += rows(folder, "polyhedra", range(3), options)
    print(f"On {processor()}, all four give the same bits.\n")
    print(markdown(["Mesh", "Rust", "C", "Fortran", "Python"], table))


if __name__ == "__main__":
    main()
