import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest


class Amrex:
    """Runs uct-amrex in a folder of its own."""

    driver = Path(os.environ["UCT_RUN"])
    package = Path(os.environ["UCT_AMREX_DIR"])
    root = Path(__file__).resolve().parents[2]
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}

    def __init__(self, folder):
        self.folder = folder

    def command(self, inputs, dimensions=2, ranks=None):
        program = self.driver.parent / f"uct-amrex-{dimensions}d"
        if not program.exists():
            pytest.skip(f"this AMReX has no {dimensions}D")
        launcher = [os.environ["UCT_MPIEXEC"], "-n", str(ranks)] if ranks else []
        return [*launcher, str(program), *shlex.split(inputs)]

    def call(self, inputs, **how):
        return subprocess.run(self.command(inputs, **how), cwd=self.folder, timeout=300, text=True,
                              capture_output=True, env=self.environment)

    @staticmethod
    def figures_in(text):
        return {name: value if name in ("status", "state_hash") else float(value)
                for name, value in re.findall(r"^(\w+) (\S+)$", text, re.MULTILINE)}

    def run(self, inputs, **how):
        """Returns the figures that it prints. It writes nothing, unless the inputs say where."""
        done = self.call(inputs + ("" if "output=" in inputs else " output=none"), **how)
        assert done.returncode == 0, done.stderr
        return self.figures_in(done.stdout)

    def refusal(self, inputs, **how):
        """Returns the message of a run that ends before its first step, and writes nothing."""
        before = set(self.folder.rglob("*"))
        done = self.call(inputs, **how)
        assert done.returncode == 1 and "steps" not in self.figures_in(done.stdout), done.stderr
        assert set(self.folder.rglob("*")) == before
        return done.stderr

    def run_driver(self, arguments):
        subprocess.run([self.driver, *arguments.split(), "--no-output", "--summary", "driver.json"],
                       cwd=self.folder, check=True, capture_output=True, env=self.environment)
        return json.loads((self.folder / "driver.json").read_text())

    def write_initial(self, cells, **functions):
        """A unit square, with functions of x and y. Potentials lie on the corners."""
        faces = np.linspace(0, 1, cells + 1)
        centres = (faces[1:] + faces[:-1]) / 2
        with h5py.File(self.folder / "in.h5", "w") as file:
            file["faces/x"] = file["faces/y"] = faces
            for name, function in ({"density": lambda x, y: 1, "pressure": lambda x, y: 1}
                                   | functions).items():
                x, y = np.meshgrid(*2 * [faces if name == "potential_z" else centres])
                file[name] = function(x, y) + 0 * x

    def names(self, pattern):
        return sorted(path.name for path in self.folder.glob(pattern))

    def last(self, pattern):
        return max(self.folder.glob(pattern))

    def boxes(self, plotfile, level):
        """The first and the last cell of each box, as an array indexed [box, end, axis]."""
        text = (self.folder / plotfile / f"Level_{level}/Cell_H").read_text()
        return np.array([[end.split(",") for end in ends]
                         for ends in re.findall(r"\(\(([\d,]+)\) \(([\d,]+)\)", text)], dtype=int)

    def history(self, folder):
        return np.genfromtxt(self.folder / folder / "history.csv", delimiter=",", names=True)

    def cells(self, plotfile):
        """The cells that no finer level covers, as yt reads them."""
        yt = pytest.importorskip("yt")
        yt.set_log_level("error")
        dataset = yt.load(str(self.folder / plotfile))
        return lambda name: dataset.all_data()[name].d


@pytest.fixture
def amr(tmp_path):
    return Amrex(tmp_path)
