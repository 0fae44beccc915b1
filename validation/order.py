"""Fifth order: its errors on the exact solutions of Berta et al. (2024), and what it buys on flows
that are not smooth, beside second-order runs of about the same cost."""
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from matplotlib.figure import Figure

from figures import save
from plan import Series
from runs import Run
from tables import markdown

FIFTH = "--order 5"
MP5 = "--reconstruction mp5 --stepper rk3"
HANCOCK = "--stepper hancock"
NAMES = {FIFTH: "fifth order", MP5: "MP5 + RK3", HANCOCK: "MUSCL-Hancock"}
PUBLISHED = {"wave-2d": {8: 3.02e-3, 64: 5.08e-7}, "wave-3d": {8: 3.83e-3, 64: 7.57e-7},
             "vortex": {32: 9.01e-4, 64: 6.00e-5, 128: 2.37e-6, 256: 1.06e-7}}
Arrays = dict[str, Any]


def wave(x: Any, y: Any, z: Any, dimensions: int) -> Arrays:
    """Along the diagonal of a unit box."""
    normal = np.array([1, 1, dimensions - 2]) / np.sqrt(dimensions)
    first = np.array([-1, 1, 0]) / np.sqrt(2)
    phase = 2 * np.pi * (x + y + (dimensions - 2) * z)
    arrays = {"density": np.ones_like(phase), "pressure": np.full_like(phase, 2)}
    for axis, along, a, b in zip("xyz", normal, first, np.cross(normal, first)):
        turn = 0.1 * (a * np.sin(phase) + b * np.cos(phase))
        arrays |= {f"velocity_{axis}": -turn, f"field_{axis}": np.full_like(phase, along),
                   f"potential_{axis}": turn / (2 * np.pi * np.sqrt(dimensions)),
                   f"exact_{axis}": along + turn}
    return arrays


def vortex(x: Any, y: Any, _z: Any, _dimensions: int) -> Arrays:
    spin = np.exp(1 - x**2 - y**2) / (2 * np.pi)
    pressure = 0.5 - (x**2 + y**2) * spin**2 / 4
    return {"density": np.ones_like(spin), "pressure": pressure, "velocity_x": 1 - spin * y,
            "velocity_y": 1 + spin * x, "field_z": np.sqrt(2 * pressure), "potential_z": spin / 2,
            "exact_x": -spin * y}


# Each is the flow, its dimensions, its box, its period, and the component of B that is measured.
FLOWS: dict[str, tuple[Callable[..., Arrays], int, tuple[float, float], float, str]] = {
    "wave-2d": (wave, 2, (0, 1), 2**-0.5, "y"), "wave-3d": (wave, 3, (0, 1), 3**-0.5, "y"),
    "vortex": (vortex, 2, (-5, 5), 10, "x")}


def sampled(flow: str, cells: int, name: str) -> Any:
    """In the cells, on the faces or on the edges, as an initial file has it."""
    profile, dimensions, box, _, _ = FLOWS[flow]
    faces = np.linspace(*box, cells + 1)
    places = [faces if name == f"field_{axis}"
              or (name.startswith("potential") and name[-1] != axis)
              else (faces[1:] + faces[:-1]) / 2 for axis in "xyz"[:dimensions]]
    z, y, x = np.meshgrid(*[*places, np.zeros(1)][2::-1], indexing="ij", sparse=True)
    return np.broadcast_to(profile(x, y, z, dimensions)[name], (z + y + x).shape)


def launch(driver: Path, folder: Path, name: str, arguments: str, *extra: str) -> Run:
    series = Series("order/" + name + "".join(arguments.split()[1:]).replace("--", "-"), "",
                    arguments)
    return Run(series, "uct-hlld", folder).require(driver, [*extra, "--threads", "1", "--quiet"])


def seconds(run: Run) -> float:
    end = run.summary()
    return float(np.prod(end["settings"]["cells"]) * end["steps"] / end["zone_cycles_per_second"])


def error_and_seconds(driver: Path, folder: Path, flow: str, cells: int,
                      scheme: str) -> tuple[float, float]:
    profile, dimensions, box, period, axis = FLOWS[flow]
    initial = folder / "order" / f"{flow}-{cells}.h5"
    initial.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(initial, "w") as file:
        for name in "xyz"[:dimensions]:
            file[f"faces/{name}"] = np.linspace(*box, cells + 1)
        for name in profile(0.0, 0.0, 0.0, dimensions):
            if not name.startswith("exact"):
                file[name] = sampled(flow, cells, name)
    run = launch(driver, folder, f"{flow}-{cells}", f"from-file {scheme}",
                 "--initial", str(initial), "--gamma", str(5 / 3), "--t-end", str(period))
    along = 2 - "xyz".index(axis)
    with h5py.File(run.snapshots()[-1]) as file:
        faces = np.delete(file[f"state/field_{axis}"][...], -1, along)
    weights = (11, -93, 802, 802, -93, 11) if FIFTH in scheme else (0, 0, 720, 720, 0, 0)
    centres = sum(weight / 1440 * np.roll(faces, 2 - n, along) for n, weight in enumerate(weights))
    return float(np.abs(centres - sampled(flow, cells, f"exact_{axis}")).mean()), seconds(run)


def convergence(driver: Path, folder: Path) -> str:
    sizes = {"wave-2d": (8, 16, 32, 64, 128), "wave-3d": (8, 16, 32, 64),
             "vortex": (32, 64, 128, 256)}
    rows = []
    for flow, counts in sizes.items():
        errors = [[error_and_seconds(driver, folder, flow, cells, scheme)[0] for cells in counts]
                  for scheme in (FIFTH, FIFTH + " --reconstruction wenoz")]
        for n, cells in enumerate(counts):
            published = PUBLISHED[flow].get(cells)
            row = [flow, str(cells)]
            for each in errors:
                row += [f"{each[n]:.2e}", f"{np.log2(each[n - 1] / each[n]):.2f}" if n else ""]
            rows.append([*row, f"{published:.2e}" if published else ""])
    return markdown(["Flow", "Cells a side", "MP5", "Order", "WENO-Z", "Order", "Berta et al."],
                    rows)


def time_to_accuracy(driver: Path, folder: Path) -> str:
    """By a power law through two grids. The cost grows as the fourth power of the cells a side."""
    rows = []
    for scheme, (coarse, fine) in {FIFTH: (28, 36), MP5: (32, 64), HANCOCK: (48, 96)}.items():
        (before, _), (error, cost) = (error_and_seconds(driver, folder, "wave-3d", cells, scheme)
                                      for cells in (coarse, fine))
        order = np.log(before / error) / np.log(fine / coarse)
        factor = (error / 1e-6) ** (1 / order)
        rows.append([NAMES[scheme], f"{fine}³", f"{error:.1e}", f"{cost:.1f}", f"{order:.2f}",
                     f"{fine * factor:.0f}³", f"{cost * factor**4:.2g}"])
    return markdown(["Scheme", "Grid", "Error", "Seconds", "Order", "Grid for 1e-6", "Its seconds"],
                    rows)


def spectrum(run: Run) -> Any:
    """Of the kinetic and magnetic energy, in shells of whole wavenumbers."""
    root = np.sqrt(run.cells("density"))
    power = sum(np.abs(np.fft.fftn(part, norm="forward"))**2 / 2 for axis in "xyz"
                for part in (root * run.cells(f"velocity_{axis}"), run.cells(f"field_{axis}")))
    cells = len(root)
    squares = np.fft.fftfreq(cells, 1 / cells)**2
    shells = np.rint(np.sqrt(np.add.outer(np.add.outer(squares, squares), squares))).astype(int)
    return np.bincount(shells.ravel(), np.ravel(power))[:cells // 2]


def rough_flows(driver: Path, folder: Path) -> str:
    def run(problem: str, scheme: str, *cells: int) -> Run:
        grid = ",".join(map(str, cells))
        return launch(driver, folder, problem, f"{problem} --cells {grid} {scheme}")

    rows = []
    for scheme, cells in {FIFTH: 128, MP5: 152, HANCOCK: 232}.items():
        flat = run("orszag-tang", scheme, cells, cells)
        sheet = run("current-sheet", scheme, cells, cells // 2)
        rows.append([NAMES[scheme], str(cells), f"{seconds(flat):.1f}",
                     f"{flat.summary()['mu_p']:.2f}", f"{seconds(sheet):.0f}",
                     f"{sheet.summary()['magnetic_energy_ratio']:.5f}"])
    text = markdown(["Scheme", "Cells along x", "Orszag-Tang: seconds", "μp",
                     "Current sheet: seconds", "Energy left"], rows)

    figure = Figure(figsize=(5.6, 3.8), layout="constrained")
    axes = figure.subplots()
    rows = []
    for scheme, cells in {FIFTH: 48, MP5: 54, HANCOCK: 74}.items():
        cube = run("orszag-tang", scheme, cells, cells, cells)
        energy = spectrum(cube)
        k = np.arange(1, len(energy))
        axes.loglog(k, energy[1:] * k**(5 / 3), label=f"{NAMES[scheme]}, {cells}³")
        rows.append([NAMES[scheme], f"{cells}³", f"{seconds(cube):.0f}",
                     *(f"{energy[low:2 * low].sum():.2e}" for low in (3, 6, 12))])
    axes.set(xlabel="wavenumber k", ylabel="$k^{5/3} E(k)$")
    axes.legend(frameon=False)
    save(figure, folder / "spectrum.png")
    return text + markdown(["Scheme", "Grid", "Seconds", "k from 3 to 5", "6 to 11", "12 to 23"],
                           rows)


def report(driver: Path, folder: Path) -> str:
    return "".join(table(driver, folder) for table in (convergence, time_to_accuracy, rough_flows))
