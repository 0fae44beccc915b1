"""Writes the Orszag-Tang vortex as a problem of your own. Then:

uct-run from-file --initial vortex.h5 --gamma 1.6666666666666667 --t-end 6.283185307179586
"""
import h5py
import numpy as np

faces = np.linspace(0, 2 * np.pi, 129)
centres = (faces[1:] + faces[:-1]) / 2
x, y = np.meshgrid(centres, centres)  # indexed [y, x], as the file must be
corner_x, corner_y = np.meshgrid(faces, faces)

with h5py.File("vortex.h5", "w") as file:
    file["faces/x"] = faces
    file["faces/y"] = faces
    file["density"] = np.full(x.shape, 25 / 9)
    file["pressure"] = np.full(x.shape, 5 / 3)
    file["velocity_x"] = -np.sin(y)
    file["velocity_y"] = np.sin(x)
    file["potential_z"] = np.cos(corner_y) + np.cos(2 * corner_x) / 2
