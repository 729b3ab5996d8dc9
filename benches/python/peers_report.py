"""The comparison's tables and its plot."""

from itertools import groupby
from pathlib import Path

from contest import Entry
from figures import panels, save
from matplotlib.ticker import LogLocator, NullLocator
from project import markdown

TITLES = {
    "setFields": "Whole processes, on triangles",
    "setAlphaField": "Whole processes, on an exact sphere",
    "libigl": "Signed distances, building included",
    "overlap": "Library calls, on an exact sphere",
    "manifold3d": "Library calls, on triangles",
}
# An error below one rounding, or of zero, is drawn at this height.
ROUNDING = 1e-16


def works(entries: list[Entry]) -> list[list[Entry]]:
    by_work = groupby(entries, lambda entry: (entry.mesh, entry.body))
    return [list(work) for _, work in by_work]


def table(part: str, entries: list[Entry]) -> str:
    of_signs, has_memory = part == "libigl", entries[0].bytes_per_cell is not None
    header = ["Mesh", "Surface", "Tool", "Seconds", "Time over ours"]
    if of_signs:
        header += ["Wrong signs", "Largest difference in magnitude"]
    else:
        header += ["Relative volume error", "Largest difference in α"]
    rows = []
    for work in works(entries):
        for entry in work:
            ours = entry is work[0]
            row = [entry.mesh, entry.body] if ours else ["", ""]
            row += [entry.tool, f"{entry.seconds:.3g}"]
            row += ["" if ours else f"{entry.seconds / work[0].seconds:.1f}"]
            row += [f"{entry.error:,.0f}" if of_signs else f"{entry.error:.1e}"]
            row += ["" if ours else f"{entry.difference:.1e}"]
            rows.append(row + ([f"{entry.bytes_per_cell:.0f}"] if has_memory else []))
    header += ["Peak bytes a cell"] if has_memory else []
    return f"\n## {TITLES[part]}\n\n{markdown(header, rows)}"


def plot(results: dict[str, list[Entry]], path: Path) -> None:
    """Error against time, for the first work of each part that gives fractions."""
    layout = {
        "Whole processes": ("setFields", "setAlphaField"),
        "Library calls": ("manifold3d", "overlap"),
    }
    layout = {key: parts for key, parts in layout.items() if results.keys() & parts}
    if not layout:
        return
    figure, axes = panels(len(layout), height=4.2)
    for panel, (title, parts) in zip(axes, layout.items(), strict=True):
        for part, marker in zip(parts, "^o", strict=True):
            if part not in results:
                continue
            work = works(results[part])[0]
            label = f"{work[0].body}, on {work[0].mesh}"
            panel.plot([], [], marker, color="0.4", label=label)
            for entry in work:
                if entry.tool == "volfrac, one thread":
                    continue
                colour = "C0" if entry.tool.startswith("volfrac") else "C3"
                place = entry.seconds, max(entry.error, ROUNDING)
                panel.loglog(*place, marker, color=colour)
                # SMCA's points lie close together, and close to the peers'.
                beside = "SMCA" in entry.tool
                # The two exact results lie together too, so one has its label below.
                rise = -12 if (part, entry.tool) == ("setAlphaField", "volfrac") else 6
                panel.annotate(
                    entry.tool.removeprefix("volfrac, "),
                    place,
                    xytext=(-6, -8) if beside else (0, rise),
                    textcoords="offset points",
                    ha="right" if beside else "center",
                    color=colour,
                    fontsize=8,
                )
        panel.margins(x=0.2)
        panel.set(title=title, xlabel="seconds", ylabel="relative volume error")
        panel.set_ylim(ROUNDING / 30, 3)
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_locator(NullLocator())
        panel.tick_params(axis="x", labelsize=8)
        panel.legend(fontsize=7.5, loc="center", title="Work", title_fontsize=8)
    save(figure, path)
