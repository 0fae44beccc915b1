"""The numerical resistivity of each emf.

Oblique layers of field, B = sin 2πs along them, lie in pressure balance in an isothermal gas.
Their wavelength, the sound speed and the peak Alfvén speed are 1. A scheme's resistivity is the
physical one that doubles its rate of decay.
"""
from pathlib import Path

import h5py
import numpy as np
from matplotlib.figure import Figure

from figures import COLOURS, save
from plan import EMFS, Series
from runs import Run
from tables import markdown

NAMES = EMFS | {
    "uct-rusanov": "UCT-Rusanov", "uct-hllc": "UCT-HLLC", "uct-roe": "UCT-Roe",
    "uct-roe-face": "UCT-Roe-face", "uct-hll-2004": "UCT-HLL-2004", "uct-hll-2007": "UCT-HLL-2007"}
FLOWS = {"at rest": 0.0, "moving": 1.0}  # across the layers
ROWS = (16, 32, 64)  # of a grid that is twice as wide, and √5 wavelengths
CELLS_PER_WAVELENGTH = 2 * np.array(ROWS) / np.sqrt(5)
PHYSICAL = 1e-5
LUNDQUIST = 1e4


def write_layers(path: Path, rows: int, speed: float) -> None:
    x, y = (np.linspace(0, n * np.sqrt(5) / 2, n * rows + 1) for n in (2, 1))
    normal = np.array([1, 2]) / np.sqrt(5)
    corners = 2 * np.pi * np.add.outer(normal[1] * y, normal[0] * x)
    centres = (corners[1:, 1:] + corners[:-1, :-1]) / 2
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w") as file:
        file["faces/x"], file["faces/y"] = x, y
        file["potential_z"] = np.cos(corners) / (2 * np.pi)
        file["density"] = 1 + np.cos(centres) ** 2 / 2
        for axis, share in zip("xy", normal):
            file[f"velocity_{axis}"] = np.full_like(centres, speed * share)


def measure(driver: Path, folder: Path, emf: str, rows: int, speed: float) -> float:
    initial = folder / "resistivity" / f"layers-{rows}-{speed:g}.h5"
    write_layers(initial, rows, speed)

    def decay_rate(eta: float) -> float:
        arguments = f"from-file --sound-speed 1 --t-end 5 --history-every 0.02 --resistivity {eta}"
        run = Run(Series(f"resistivity/{rows}-{speed:g}-{eta:g}", "", arguments), emf, folder)
        history = run.require(driver, ["--initial", str(initial), "--quiet"]).history()
        settled = history[history["time"] > 1]
        return -float(np.polyfit(settled["time"], np.log(settled["magnetic_energy"]), 1)[0])

    ideal = decay_rate(0)
    return PHYSICAL * ideal / (decay_rate(PHYSICAL) - ideal)


def cells_needed(etas: list[float]) -> str:
    """For a tenth of the physical resistivity, by a power law through the two finest grids."""
    if not 0 < etas[-1] < etas[-2]:
        return ""
    order = np.log2(etas[-2] / etas[-1])
    return f"{round(CELLS_PER_WAVELENGTH[-1] * (10 * LUNDQUIST * etas[-1]) ** (1 / order), -1):.0f}"


def report(driver: Path, folder: Path) -> str:
    found = {(emf, flow): [measure(driver, folder, emf, rows, speed) for rows in ROWS]
             for emf in NAMES for flow, speed in FLOWS.items()}
    figure = Figure(figsize=(9.6, 3.6), layout="constrained")
    panels = figure.subplots(1, len(FLOWS), sharey=True)
    for axes, flow in zip(panels, FLOWS):
        for emf, name in EMFS.items():
            axes.loglog(CELLS_PER_WAVELENGTH, found[emf, flow], color=COLOURS[emf], label=name,
                        marker=".", linestyle="--" if "upwind" in emf else "-")
        axes.set(title=flow, xlabel="cells per wavelength")
        axes.set_xticks([], minor=True)
        axes.set_xticks(CELLS_PER_WAVELENGTH, [f"{n:.0f}" for n in CELLS_PER_WAVELENGTH])
    panels[0].set_ylabel("numerical η over vA λ")
    panels[-1].legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    save(figure, folder / "resistivity.png")

    columns = [*(f"{n:.0f} cells" for n in CELLS_PER_WAVELENGTH), "cells for S = 10⁴"]
    header = [f"{flow}: {name}" if name == columns[0] else name
              for flow in FLOWS for name in columns]
    return markdown(["η over vA λ", *header], [
        [name, *(text for flow in FLOWS for text in (*(f"{eta:.1e}" for eta in found[emf, flow]),
                                                     cells_needed(found[emf, flow])))]
        for emf, name in NAMES.items()])
