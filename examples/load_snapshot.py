"""Loads a snapshot of uct-run. As a program: load_snapshot.py SNAPSHOT.h5"""
import json
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np


def with_h5py(path: Path) -> tuple[list[Any], dict[str, Any]]:
    """The cell centres along x, y and z, and each quantity indexed [x, y, z]."""
    with h5py.File(path) as file:
        faces = [file["faces"][axis][...] for axis in "xyz"]
        # The file has z first, as HDF5 and C do.
        cells = {name: data[...].T for name, data in file["cells"].items()}
    return [(each[1:] + each[:-1]) / 2 for each in faces], cells


def with_yt(path: Path) -> Any:
    """A yt dataset, whose fields are ("stream", "density") and so on, in code units."""
    from yt.loaders import load_uniform_grid

    _, cells = with_h5py(path)
    with h5py.File(path) as file:
        bounds = np.array([file["faces"][axis][...][[0, -1]] for axis in "xyz"])
        time = file.attrs["time"]
    return load_uniform_grid(cells, cells["density"].shape, bbox=bounds, sim_time=time)


if __name__ == "__main__":
    with h5py.File(sys.argv[1]) as snapshot:
        print("time", snapshot.attrs["time"], json.loads(snapshot.attrs["settings"]))
    for quantity, values in with_h5py(Path(sys.argv[1]))[1].items():
        print(f"{quantity}: {values.min():.4g} to {values.max():.4g}")
