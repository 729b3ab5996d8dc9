"""How a phase was made, so that it can be shown, and made again after a pickle."""

import copyreg
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias, cast

from . import _native


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Step:
    """A call of a method of the compiled phase, on the results of earlier steps.

    It does not keep its result, since each union holds a list of all its bodies, and a long chain
    of them would need memory that grows with the square of its length.
    """

    method: str
    arguments: tuple[Any, ...]
    operands: tuple["Step", ...] = ()


SURFACE = "surface"
"""The step whose argument is a finished surface, which is pickled by its own state."""

Program: TypeAlias = list[tuple[str, tuple[Any, ...], tuple[int, ...]]]
"""Steps whose operands are places in the list. Unlike nested steps, it pickles at any length."""


def run(step: Step, operands: list[_native.Phase]) -> _native.Phase:
    if step.method == SURFACE:
        return cast(_native.Phase, step.arguments[0])
    method = getattr(_native.Phase, step.method)
    return cast(_native.Phase, method(*operands, *step.arguments))


def program_of(last: Step) -> Program:
    program: Program = []
    places: dict[Step, int] = {}
    pending = [last]
    while pending:
        step = pending[-1]
        if missing := [operand for operand in step.operands if operand not in places]:
            pending.extend(reversed(missing))
        elif pending.pop() not in places:
            places[step] = len(program)
            operands = tuple(places[operand] for operand in step.operands)
            program.append((step.method, step.arguments, operands))
    return program


def replayed(program: Program) -> tuple[_native.Phase, Step]:
    uses = Counter(place for _, _, operands in program for place in operands)
    steps: list[Step] = []
    natives: dict[int, _native.Phase] = {}
    for method, arguments, operands in program:
        step = Step(method, arguments, tuple(steps[place] for place in operands))
        natives[len(steps)] = run(step, [natives[place] for place in operands])
        steps.append(step)
        for place in operands:
            uses[place] -= 1
            if uses[place] == 0:
                del natives[place]
    return natives[len(steps) - 1], steps[-1]


def vertex_counts(last: Step) -> list[int]:
    """The number of vertices of each body, in the order in which the bodies were combined."""
    counts, pending = [], [last]
    while pending:
        step = pending.pop()
        pending.extend(reversed(step.operands))
        if not step.operands:
            is_surface = step.method == SURFACE
            counts.append(step.arguments[0].vertices().size // 3 if is_surface else 0)
    return counts


def surface_of_state(state: Any) -> _native.Phase:
    return _native.Phase.of_state(state)


copyreg.pickle(_native.Phase, lambda native: (surface_of_state, (native.state(),)))


def described(step: Step, depth: int = 5) -> str:
    """The step as an expression, without what is more than `depth` operations away."""
    if not step.operands:
        return described_body(step.method, step.arguments)
    if depth == 0:
        return "…"
    first, second = step.operands[0], step.operands[-1]
    # A chain of one operator reads the same without brackets.
    is_chain = len(step.operands) == 2 and first.method == step.method
    left = described(first, depth - 1) if is_chain else bracketed(first, depth - 1)
    if step.method == "union":
        return f"{left} | {bracketed(second, depth - 1)}"
    if step.method == "intersection" and second.method == "complement":
        left = bracketed(first, depth - 1)
        return f"{left} - {bracketed(second.operands[0], depth - 1)}"
    if step.method == "intersection":
        return f"{left} & {bracketed(second, depth - 1)}"
    if step.method == "complement":
        return f"~{left}"
    if first.method == "complement":
        left = f"({left})"
    return f"{left}.{step.method}({', '.join(map(str, step.arguments))})"


def bracketed(step: Step, depth: int) -> str:
    text = described(step, depth)
    return f"({text})" if len(step.operands) == 2 and depth > 0 else text


def described_body(method: str, arguments: tuple[Any, ...]) -> str:
    first = arguments[0]
    match method:
        case "shape":
            return f"{first}({', '.join(f'{number:g}' for number in arguments[1])})"
        case "spheres":
            return f"spheres({len(arguments[1])} centres)"
        case "profile":
            return f"profile({len(first) // (2 if arguments[1] else 3)} points)"
        case "of_sphere_table":
            return f"read_spheres({first!r})"
        case "of_profile_table":
            return f"read_profile({first!r})"
        case "function" if isinstance(first, partial):
            function = first.args[0]
            name = getattr(function, "__name__", type(function).__name__)
            return f"level_set({name})"
        case "surface":
            return f"Surface({first.triangle_count()} triangles)"
    text = first if len(first) <= 60 else first[:59] + "…"
    return f"{method}({text!r})"
