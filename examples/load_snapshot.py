"""Loads a snapshot of uct-run. As a program: load_snapshot.py SNAPSHOT.h5"""
import json
import sys
from pathlib import Path
from typing import Any

import h5py
import numpy as np

YT_GEOMETRIES = {"cartesian": "cartesian", "cylindrical": "polar", "spherical": "spherical",
                 "cylindrical-rz": "cylindrical"}


def with_h5py(path: Path) -> tuple[list[Any], dict[str, Any]]:
    """The middles of the cells along the three axes, and each quantity indexed in their order."""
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
        faces = [file["faces"][axis][...] for axis in "xyz"]
        time = file.attrs["time"]
        geometry = YT_GEOMETRIES[file.attrs.get("geometry", "cartesian")]
    widths = [np.diff(each) for each in faces]
    is_even = all(np.allclose(each, each[0], rtol=1e-9, atol=0) for each in widths)
    return load_uniform_grid(cells, cells["density"].shape, sim_time=time, geometry=geometry,
                             bbox=np.array([each[[0, -1]] for each in faces]),
                             cell_widths=None if is_even else widths)


if __name__ == "__main__":
    with h5py.File(sys.argv[1]) as snapshot:
        print("time", snapshot.attrs["time"], json.loads(snapshot.attrs["settings"]))
    for quantity, values in with_h5py(Path(sys.argv[1]))[1].items():
        print(f"{quantity}: {values.min():.4g} to {values.max():.4g}")
