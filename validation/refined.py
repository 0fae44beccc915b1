"""Orszag-Tang under uct-amrex, with its boxes, beside the uniform run at the finest spacing."""
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from figures import save

MESHES = {"three levels from 128²": "amr.n_cell=128 128 threshold=0.1",
          "uniform, 512²": "amr.n_cell=512 512 amr.max_level=0 amr.max_grid_size=128"}


def last_plotfile(program: Path, folder: Path, inputs: str) -> Any:
    import yt

    if not list(folder.glob("chk*/Header")):
        subprocess.run([str(program), "problem=orszag-tang", f"output={folder}", *inputs.split()],
                       check=True, stdout=subprocess.DEVNULL)
    yt.set_log_level("error")
    return yt.load(str(max(folder.glob("plt??????"))))


def finest_pressure(dataset: Any) -> Any:
    pressure = np.empty((512, 512))
    for grid in dataset.index.grids:  # the coarsest come first
        ratio = 512 // dataset.domain_dimensions[0] >> grid.Level
        values = np.kron(grid["boxlib", "pressure"].d[..., 0], np.ones((ratio, ratio)))
        i, j = grid.get_global_startindex()[:2] * ratio
        pressure[i:i + values.shape[0], j:j + values.shape[1]] = values
    return pressure.T


def report(program: Path, folder: Path) -> str:
    datasets = [last_plotfile(program, folder / "refined" / str(n), inputs)
                for n, inputs in enumerate(MESHES.values())]
    refined, uniform = (finest_pressure(dataset) for dataset in datasets)
    figure = Figure(figsize=(9.6, 4.4), layout="constrained")
    panels = figure.subplots(1, 2)
    for axes, title, pressure in zip(panels, MESHES, (refined, uniform)):
        image = axes.imshow(pressure, origin="lower", extent=(0, 2 * np.pi, 0, 2 * np.pi),
                            vmin=uniform.min(), vmax=uniform.max())
        axes.set(title=title, xticks=[], yticks=[])
    for grid in datasets[0].index.grids:
        if grid.Level > 0:
            size = (grid.RightEdge - grid.LeftEdge).d[:2]
            panels[0].add_patch(Rectangle(grid.LeftEdge.d[:2], *size, fill=False, linewidth=0.4,
                                          color="black" if grid.Level == 1 else "white"))
    figure.colorbar(image, ax=panels, label="pressure", aspect=30)
    save(figure, folder / "refined.png")
    difference = np.abs(refined - uniform).mean() / uniform.mean()
    return f"The refined vortex differs from the uniform one by {difference:.1%} in pressure.\n\n"
