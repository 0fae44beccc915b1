import importlib.util
import json
import os
import shlex
import subprocess
from pathlib import Path

import h5py
import pytest


class Driver:
    """Runs uct-run in a folder of its own."""

    program = os.environ["UCT_RUN"]
    data = Path(__file__).parent / "data"

    def __init__(self, folder):
        self.folder = folder

    def command(self, arguments, ranks=None):
        launcher = [os.environ["UCT_MPIEXEC"], "-n", str(ranks)] if ranks else []
        return [*launcher, self.program, *shlex.split(arguments)]

    def call(self, arguments, ranks=None, **options):
        return subprocess.run(self.command(arguments, ranks), cwd=self.folder, timeout=300,
                              capture_output=True, text=True, errors="replace", **options)

    def run(self, arguments, ranks=None):
        """Returns the summary."""
        threads = "" if "--threads" in arguments else "--threads 1"
        done = self.call(f"{arguments} {threads} --summary last.json", ranks)
        assert done.returncode == 0, done.stderr
        return json.loads((self.folder / "last.json").read_text())

    def figures(self, arguments, ranks=None):
        return self.run(arguments + " --no-output", ranks)

    def refusal(self, arguments, ranks=None, **options):
        done = self.call(arguments, ranks, **options)
        assert done.returncode == 1, done.stderr
        return done.stderr

    def write_initial(self, faces, arrays):
        with h5py.File(self.folder / "in.h5", "w") as file:
            for name, values in (*zip(("faces/x", "faces/y", "faces/z"), faces), *arrays.items()):
                file[name] = values

    def last(self, folder, group):
        """The arrays of one group of the last snapshot."""
        with h5py.File(self.snapshots(folder)[-1]) as file:
            return {name: data[...] for name, data in file[group].items()}

    def loader(self):
        path = self.data.parents[2] / "examples/load_snapshot.py"
        spec = importlib.util.spec_from_file_location("load_snapshot", path)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    def snapshots(self, folder):
        return sorted((self.folder / folder).glob("snapshot-*.h5"))

    def cells(self, folder, name):
        with h5py.File(self.snapshots(folder)[-1]) as file:
            return file["cells"][name][...].astype(float)


@pytest.fixture
def uct(tmp_path):
    return Driver(tmp_path)
