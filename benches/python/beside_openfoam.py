"""Whole processes that read a case and write a field."""

import sys
from collections.abc import Iterator
from pathlib import Path

import openfoam
from bodies import RADIUS, SPHERE_VOLUME, Body
from contest import BUDGET, Entry, Numbers, difference, volume_error
from openfoam import FIELD, Case
from project import PROGRAMS, run

LAUNCH = [sys.executable, "-I", "-S", Path(__file__).with_name("launch.py")]


def process(case: Case, *command: object) -> tuple[Numbers, float, float]:
    """The field, the best time and the peak bytes. Each run starts from zeros."""
    times: list[float] = []
    peak = 0.0
    while sum(times) < BUDGET or (len(times) < 2 and sum(times) < 2 * BUDGET):
        case.reset_field()
        seconds, used = map(float, run(*LAUNCH, *command, folder=case.folder).split())
        times.append(seconds)
        peak = max(peak, used)
    return case.field(), min(times), peak


def entries(
    case: Case, body: str, exact: float, commands: Iterator[tuple[str, list[object]]]
) -> Iterator[Entry]:
    ours = None
    for tool, command in commands:
        alpha, seconds, peak = process(case, *command)
        ours = alpha if ours is None else ours
        errors = volume_error(alpha, case.volumes, exact), difference(alpha, ours)
        yield Entry(case.name, body, tool, seconds, *errors, peak / len(alpha))


def volfrac(body: object, *options: object) -> list[object]:
    return [PROGRAMS / "volfrac", ".", body, "--field", FIELD, "--json", *options]


def set_fields(case: Case, body: Body, variants: bool = False) -> Iterator[Entry]:
    def commands() -> Iterator[tuple[str, list[object]]]:
        yield "volfrac", volfrac(body.path)
        openfoam.ask_set_fields(case, body.path, by_centres=True)
        yield "setFields", ["setFields"]
        if variants:
            openfoam.ask_set_fields(case, body.path, by_centres=False)
            yield "setFields, flooding", ["setFields"]
            yield "volfrac, one thread", volfrac(body.path, "--threads", 1)
            for level in (0, 1, 2):
                method = ["--method", "smca", "--lmax", level]
                yield f"volfrac, SMCA {level}", volfrac(body.path, *method)

    return entries(case, body.name, body.volume, commands())


def set_alpha_field(case: Case) -> Iterator[Entry]:
    openfoam.ask_set_alpha_field(case, RADIUS)
    commands: dict[str, list[object]] = {
        "volfrac": volfrac(f"sphere:0.5,0.5,0.5,{RADIUS}"),
        "setAlphaField": ["setAlphaField"],
    }
    return entries(case, "exact sphere", SPHERE_VOLUME, iter(commands.items()))
