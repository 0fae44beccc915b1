"""Initial data that several suites use."""
import numpy as np


def middles(faces):
    return (faces[1:] + faces[:-1]) / 2


def parker_wind(r):
    """Parker (1958), with the sound speed, the sonic radius and the mass flux all 1."""
    low, high = np.where(r < 1, 1e-9, 1.0), np.where(r < 1, 1.0, 9.0)
    for _ in range(60):
        v = (low + high) / 2
        is_fast = (v**2 - 2 * np.log(v) > 4 * np.log(r) + 4 / r - 3) == (r > 1)
        low, high = np.where(is_fast, low, v), np.where(is_fast, v, high)
    return {"density": 1 / (v * r**2), "velocity_x": v}
