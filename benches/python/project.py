"""The workspace's programs and folders, and what the scripts' reports share."""

import argparse
import os
import platform
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
PROGRAMS = TARGET / "release"


def command_line(
    description: str | None, name: str, parts: Sequence[str]
) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; default: all")
    add("--drop", type=Path, metavar="FILE", help="the paper's measured drop")
    add("--cad", type=Path, metavar="FILE", help="the paper's CAD model")
    add("--out", type=Path, default=TARGET / name, help="default: %(default)s")
    add("--images", type=Path, metavar="FOLDER", help="for the plots; default: OUT")
    add("--no-build", action="store_true", help="use the programs as last built")
    return parser


def start(parser: argparse.ArgumentParser, parts: Sequence[str]) -> argparse.Namespace:
    """Checks the command line, makes its folders and builds the programs."""
    options = parser.parse_args()
    for part in options.parts:
        if part not in parts:
            parser.error(f"there is no part {part}; choose from {', '.join(parts)}")
    for file in (options.drop, options.cad):
        if file and not file.is_file():
            parser.error(f"{file} is not a file")
    options.out = options.out.resolve()
    options.images = options.images or options.out
    for folder in (options.out, options.images):
        folder.mkdir(parents=True, exist_ok=True)
    if not options.no_build:
        build()
    return options


def build() -> None:
    packages = ["-p", "volfrac-benches", "-p", "volfrac-cli"]
    subprocess.run(["cargo", "build", "--release", *packages], cwd=ROOT, check=True)


def run(*command: object, folder: Path | None = None) -> str:
    """The standard output of a command that must succeed."""
    words = [str(word) for word in command]
    done = subprocess.run(
        words, cwd=folder, stdout=subprocess.PIPE, text=True, check=False
    )
    if done.returncode:
        raise SystemExit(f"{done.stdout[-2000:]}\nfailed: {' '.join(words)}")
    return done.stdout


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2] for line in lines if line.startswith("model name"))
    return next(names, platform.processor()).strip()
