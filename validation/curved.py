"""Blasts off the centre of curved grids, beside the same blasts on Cartesian ones."""
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import RegularGridInterpolator

from figures import save
from plan import Series
from runs import Run
from tables import markdown

MILD = ("blast --gamma 1.6666666666666667 --field 1 --inner-pressure 10 --riemann hlld "
        "--no-energy-correction --t-end 0.2")
# The Cartesian twin of each, how many times smaller it is, and where its centre belongs.
TWINS = {"cylindrical": (f"{MILD} --cells 200,200", 1, (1.5, 0, 0)),
         "spherical": (f"{MILD} --cells 64,64,64 --radius 0.125 --phi 30", 2, (np.sqrt(3), 0, 1))}


def corners(run: Run) -> Any:
    """Indexed [axis, z, y, x]."""
    with h5py.File(run.snapshots()[-1]) as file:
        return np.array([file["points"][axis][...] for axis in "xyz"], float)


def sample(run: Run, name: str, positions: Any) -> Any:
    """NaN outside the run's unit box."""
    values = run.cells(name).squeeze().T
    middles = [(np.arange(count) + 0.5) / count - 0.5 for count in values.shape]
    return RegularGridInterpolator(middles, values, bounds_error=False)(
        tuple(positions[:values.ndim]))


def report(driver: Path, folder: Path) -> str:
    figure = Figure(figsize=(9.6, 3.3), layout="constrained")
    rows = []
    for panels, (geometry, (twin, scale, centre)) in zip(figure.subplots(1, 4).reshape(2, 2),
                                                         TWINS.items()):
        curved, flat = (
            Run(Series(f"curved/{geometry}{suffix}", "", arguments), "uct-hlld", folder)
            .require(driver, [])
            for suffix, arguments in (("", f"blast --geometry {geometry}"), ("-twin", twin)))
        points = corners(curved)
        middles = (points[:, 1:, 1:, 1:] + points[:, :-1, :-1, :-1]) / 2
        positions = [(along - offset) / scale for along, offset in zip(middles, centre)]
        twins = {name: sample(flat, name, positions) for name in ("density", "pressure")}
        errors = [np.nanmean(np.abs(curved.cells(name) - values)) / np.nanmean(values)
                  for name, values in twins.items()]
        rows.append([geometry, *(f"{error:.1%}" for error in errors)])

        plane = len(middles[0]) // 2
        x, y = points[[0, 1 if geometry == "cylindrical" else 2], plane]
        limits = {"vmin": 0, "vmax": curved.cells("density").max()}
        densities = {geometry: curved.cells("density"), "Cartesian": twins["density"]}
        for axes, (title, density) in zip(panels, densities.items()):
            image = axes.pcolormesh(x, y, density[plane], **limits)
            axes.set(title=title, aspect="equal")
        figure.colorbar(image, ax=panels, label="density", orientation="horizontal", aspect=40)
    save(figure, folder / "curved-blasts.png")
    return markdown(["Blast: mean difference from the Cartesian one", "density", "pressure"], rows)
