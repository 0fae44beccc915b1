"""The paper's figures, from whichever runs have finished."""
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from plan import EMFS
from runs import Run

# The paper's colours, and one more for our variant.
COLOURS = dict(zip(EMFS, ("black", "green", "c", "orange", "red", "purple", "royalblue")))
matplotlib.rcParams.update({"font.size": 9, "axes.titlesize": 10})

Quantity = Callable[[Run], Any]


def save(figure: Figure, path: Path) -> None:
    """As a PNG with a palette, which is a third of the size."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=90)
    Image.open(full).convert("RGB").quantize(256).save(path, optimize=True)


def pressure(run: Run) -> Any:
    return run.cells("pressure")


def magnetic_energy(run: Run) -> Any:
    return sum(run.cells(f"field_{axis}") ** 2 for axis in "xyz") / 2


def kinetic_energy(run: Run) -> Any:
    return sum(run.cells(f"velocity_{axis}") ** 2 for axis in "xyz") / 2


def show_middle(axes: Any, run: Run, values: Any, **limits: float) -> Any:
    axes.set(xticks=[], yticks=[])
    return axes.imshow(values[len(values) // 2], origin="lower", extent=run.extent(), **limits)


def maps(runs: list[Run], quantity: Quantity, label: str, path: Path) -> None:
    """The paper's six emfs side by side, on one colour scale."""
    runs = runs[:6]
    values = [quantity(run) for run in runs]
    left, right, bottom, top = runs[0].extent()
    height = 2 * (2.8 * (top - bottom) / (right - left) + 0.3)
    figure = Figure(figsize=(9.6, height), layout="constrained")
    panels = figure.subplots(2, 3)
    limits = {"vmin": np.min(values), "vmax": np.percentile(values, 99.9)}
    for axes, run, each in zip(panels.flat, runs, values):
        image = show_middle(axes, run, each, **limits)
        axes.set_title(EMFS[run.emf])
    figure.colorbar(image, ax=panels, label=label, extend="max", aspect=30)
    save(figure, path)


def slices(run: Run, path: Path) -> None:
    quantities = {"density": run.cells("density"), "log₁₀ pressure": np.log10(pressure(run)),
                  "v²/2": kinetic_energy(run), "B²/2": magnetic_energy(run)}
    figure = Figure(figsize=(10, 3.1), layout="constrained")
    for axes, (label, values) in zip(figure.subplots(1, 4), quantities.items()):
        figure.colorbar(show_middle(axes, run, values), orientation="horizontal", label=label)
    save(figure, path)


def curves(groups: list[list[Run]], column: str, label: str, path: Path, *, relative: bool = False,
           log: bool = False, time_unit: tuple[str, float] = ("time", 1)) -> None:
    """One panel for each series, and one curve for each emf."""
    figure = Figure(figsize=(9.6, 3.3), layout="constrained")
    panels = figure.subplots(1, len(groups), squeeze=False)[0]
    for axes, runs in zip(panels, groups):
        for run in runs:
            history = run.history()
            values = history[column] / (history[column][0] if relative else 1)
            axes.plot(history["time"] / time_unit[1], values, color=COLOURS[run.emf], linewidth=1.2,
                      label=EMFS[run.emf], linestyle="--" if "upwind" in run.emf else "-")
        axes.set(title=runs[0].series.label, xlabel=time_unit[0], yscale="log" if log else "linear")
    panels[0].set_ylabel(label)
    panels[-1].legend(*panels[0].get_legend_handles_labels(), frameon=False, loc="upper left",
                      bbox_to_anchor=(1, 1))
    save(figure, path)


def draw_all(done: dict[str, list[Run]], folder: Path) -> None:
    def groups(*names: str) -> list[list[Run]]:
        return [done[name] for name in names if name in done]

    vortex = groups("vortex-256-mp5", "vortex-128")
    for name, found, quantity, label in (
            ("orszag-tang", vortex, pressure, "pressure"),
            ("field-loop", groups("loop"), magnetic_energy, "B²/2"),
            ("current-sheet", groups("sheet-roe"), pressure, "pressure")):
        if found:
            maps(found[0], quantity, label, folder / f"{name}.png")
    for name, found in (("field-loop", groups("loop", "loop-mp5")),
                        ("field-loop-3d", groups("loop-3d", "loop-3d-mp5")),
                        ("current-sheet", groups("sheet-roe", "sheet-hlld"))):
        if found:
            curves(found, "magnetic_energy", "magnetic energy left", folder / f"{name}-decay.png",
                   relative=True)
    if found := groups("shear-layer", "shear-layer-256"):
        curves(found, "delta_vy", "δvy", folder / "kelvin-helmholtz.png", log=True)
    if found := groups("box"):
        curves(found, "maxwell", "Maxwell stress", folder / "shearing-box.png",
               time_unit=("orbits", 2 * np.pi))
    if found := groups("blast-192"):
        slices(found[0][0], folder / "blast.png")
