"""Runs of uct-run: starting or resuming one, and reading what it left."""
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from plan import Series


@dataclass(frozen=True)
class Run:
    series: Series
    emf: str
    root: Path

    @property
    def folder(self) -> Path:
        return self.root / self.series.name / self.emf

    def snapshots(self) -> list[Path]:
        return sorted(self.folder.glob("snapshot-*.h5"))

    def summary(self) -> dict[str, Any]:
        path = self.folder / "summary.json"
        return dict(json.loads(path.read_text())) if path.exists() else {}

    def finished(self) -> bool:
        return self.summary().get("status") == "finished"

    def history(self) -> Any:
        return np.genfromtxt(self.folder / "history.csv", delimiter=",", names=True)

    def cells(self, name: str) -> Any:
        """A quantity of the last snapshot, indexed [z, y, x]."""
        with h5py.File(self.snapshots()[-1]) as file:
            return file["cells"][name][...].astype(float)

    def extent(self) -> list[float]:
        with h5py.File(self.snapshots()[-1]) as file:
            return [file["faces"][axis][end] for axis in "xy" for end in (0, -1)]

    def complete(self, driver: Path, extra: list[str]) -> bool:
        """Runs to the end, from the last snapshot if there is one. Returns whether it got there."""
        if self.finished():
            return True
        print(f"{self.series.name}: {self.emf}", file=sys.stderr, flush=True)
        command = [str(driver), *self.series.arguments.split(), "--emf", self.emf, *extra,
                   "--output", str(self.folder), "--overwrite"]
        if self.snapshots():
            command += ["--restart", str(self.snapshots()[-1])]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                process.wait()
            except KeyboardInterrupt:
                process.terminate()
                process.wait()  # it is writing the snapshot that the next call resumes from
                raise
        return self.finished()

    def require(self, driver: Path, extra: list[str]) -> "Run":
        if not self.complete(driver, extra):
            raise SystemExit(f"failed: {self.folder}")
        return self


def runs_of(series: Series, root: Path) -> list[Run]:
    return [Run(series, emf, root) for emf in series.emfs]
