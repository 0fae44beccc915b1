import json
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

VORTEX = "orszag-tang --cells 12,10,8"


def initial_vx(x, y, z):
    return -(1 + 0.2 * np.sin(z)) * np.sin(y) + 0 * x


@pytest.mark.parametrize("problem", [
    VORTEX + " --reconstruction mp5 --stepper rk3",
    "blast --cells 24,20 --field 282",
    "blast --cells 24,20 --field 282 --no-energy-correction --stepper hancock",
    "blast --cells 24,20 --field 282 --no-energy-correction",
    "blast --cells 24,20 --field 282 --no-energy-correction --precision single",
    "kelvin-helmholtz --cells 8,16 --precision single",
    "shearing-box --cells 8,8,6",
    "shock-tube --cells 64",
    "torus --cells 10,12,6 --resistivity 0.01",
    "blast --geometry cylindrical-rz --cells 12,20 --viscosity 2 --precision single",
])
def test_a_restart_is_bitwise_identical_to_an_unbroken_run(uct, problem):
    uct.run(f"{problem} --t-end 99 --history-every 0.01 --steps 40 --output whole")
    uct.run(f"{problem} --t-end 99 --history-every 0.01 --steps 20 --output parts")
    assert uct.run(f"--restart {uct.snapshots('parts')[-1]} --steps 40")["steps"] == 40
    with h5py.File(uct.snapshots("whole")[-1]) as whole, \
            h5py.File(uct.snapshots("parts")[-1]) as parts:
        assert dict(whole.attrs) == dict(parts.attrs)
        for name in whole["state"]:
            assert whole["state"][name][...].tobytes() == parts["state"][name][...].tobytes()
    histories = [(uct.folder / name / "history.csv").read_text() for name in ("whole", "parts")]
    assert histories[0] == histories[1]
    assert (uct.folder / "parts/series.xdmf").read_text().count("<Time") == 2


def test_a_restart_cannot_change_the_problem_or_lose_later_snapshots(uct):
    uct.run(VORTEX + " --steps 2 --snapshot-every 1e-9 --output run")
    first = uct.snapshots("run")[0]
    assert "cannot change gamma" in uct.refusal(f"--restart {first} --gamma 1.4")
    assert "not of rotor" in uct.refusal(f"rotor --restart {first}")
    assert "--overwrite" in uct.refusal(f"--restart {first} --output run")
    uct.run(f"--restart {first} --steps 1 --emf uct-hll")
    assert len(uct.snapshots("run")) == 3 and len(uct.snapshots("out/orszag-tang")) == 1


@pytest.mark.parametrize("problem", [
    "orszag-tang --cells 32,32", "shearing-box --cells 8,8,6",
    "blast --cells 32,32 --field 282 --no-energy-correction",
])
def test_a_restart_may_change_the_precision_again_and_again(uct, problem):
    uct.run(f"{problem} --t-end 99 --precision single --steps 10 --output run")
    for steps, precision in ((20, "double"), (30, "double"), (40, "single"), (50, "double")):
        end = uct.run(f"--restart {uct.snapshots('run')[-1]} --precision {precision} "
                      f"--steps {steps}")
        assert end["steps"] == steps and end["min_pressure"] > 0


def test_a_restart_derives_again_what_was_derived(uct):
    def restarted(given):
        uct.run(f"rotor --cells 8,8 --cfl 0.25 --t-end 1 {given} --steps 1 --output a --overwrite")
        uct.run(f"--restart {uct.snapshots('a')[-1]} --steps 2")
        end = uct.run(f"--restart {uct.snapshots('a')[-1]} --cfl 0.5 --t-end 3 --steps 3")
        return end["settings"]["gforce-omega"], end["settings"]["history-every"]

    assert restarted("") == (1 / 1.5, 0.03)
    assert restarted("--gforce-omega 0.8 --history-every 0.01") == (0.8, 0.01)


@pytest.mark.parametrize("stored, expected", [(1 / 1.1, 1 / 1.25), (0.7, 0.7)])
def test_a_restart_from_version_1_derives_again_what_was_derived(uct, stored, expected):
    old = shutil.copy(uct.data / "snapshot-v1.h5", uct.folder)
    with h5py.File(old, "r+") as file:
        settings = json.loads(file.attrs["settings"]) | {"cfl": 0.1, "gforce-omega": stored}
        file.attrs.modify("settings", json.dumps(settings))
    end = uct.figures(f"--restart {old} --cfl 0.25 --steps 3")
    assert end["settings"]["gforce-omega"] == expected


@pytest.mark.parametrize("name, version", [("v1", 1), ("v2", 2), ("v3-box", 3), ("v3-sphere", 3)])
def test_every_earlier_version_opens_whole_and_goes_on(uct, name, version):
    old = shutil.copy(uct.data / f"snapshot-{name}.h5", uct.folder)
    summary = uct.run(f"--restart {old} --steps 0 --output again")
    with h5py.File(old) as before, h5py.File(uct.snapshots("again")[-1]) as after:
        assert before.attrs["format_version"] == version
        assert json.loads(before.attrs["settings"]).items() <= summary["settings"].items()
        # At the centre of a sphere the pressure is preserved, not the energy.
        changed = {"energy", "energy_added", "state_hash"} if name == "v3-sphere" else set()
        for key in before.attrs.keys() - {"format_version", "settings", "derived"} - changed:
            assert before.attrs[key] == after.attrs[key], key
        for group in ("state", "history"):
            for key in before[group].keys() - (changed if group == "state" else set()):
                np.testing.assert_array_equal(before[group][key], after[group][key])
        np.testing.assert_allclose(before["cells/pressure"], after["cells/pressure"], rtol=2e-7)
    end = uct.figures(f"--restart {old} --steps 8")
    again = uct.figures(f"--restart {uct.snapshots('again')[-1]} --steps 8")
    assert (end["steps"], end["state_hash"]) == (8, again["state_hash"])


def test_an_inflow_of_version_3_continues_bitwise_identically(uct):
    end = uct.figures(f"--restart {uct.data / 'snapshot-v3-box.h5'} --steps 8")
    assert end["state_hash"] == "369b8a60cb7357d5"  # data/README.md gives its source


def test_a_sphere_of_version_3_keeps_its_inflow_and_counts_the_energy_at_its_centre(uct):
    old = uct.data / "snapshot-v3-sphere.h5"
    summary = uct.run(f"--restart {old} --steps 0 --output again")
    with h5py.File(old) as before, h5py.File(uct.snapshots("again")[-1]) as after:
        added = (after["state/energy"][...] - before["state/energy"][...])[0]
        r, theta = before["faces/x"][...], before["faces/y"][...]
        volume = 2 * np.pi / 3 * np.outer(-np.diff(np.cos(theta)), np.diff(r**3))
        assert not added[:, 1:].any()
        assert summary["energy_added"] == pytest.approx((added * volume).sum(), abs=1e-15)
        for side in ("inflow/x_high", "inflow/y_high"):
            np.testing.assert_array_equal(after[side]["density"], before[side]["density"])
        # The file that began this run had these numbers in its last row.
        first = 1 + np.random.default_rng(3).random((2, 4, 5))[1, -1] / 4
        np.testing.assert_allclose(after["inflow/y_high/pressure"][0, 0], first, rtol=1e-13)


def test_a_sphere_of_version_3_keeps_its_central_pressure_in_1d_too(uct):
    """Only the face of no area can have a radial field there."""
    uct.write_initial([np.arange(5)], {"density": np.ones(4), "pressure": np.ones(4),
                                       "field_x": [4, 0, 0, 0, 0]})
    uct.run("from-file --initial in.h5 --geometry spherical --gamma 2 --t-end 0 --output run")
    [path] = uct.snapshots("run")
    with h5py.File(path, "r+") as file:
        file.attrs.modify("format_version", 3)
        pressure = file["state/energy"][0, 0, 0] - (4 / 4)**2 / 2
    assert uct.figures(f"--restart {path}")["min_pressure"] == pytest.approx(pressure)


def test_unusable_snapshots_are_refused(uct):
    good = (uct.data / "snapshot-v1.h5").read_bytes()
    path = uct.folder / "bad.h5"

    def refusal(content, change=None):
        path.write_bytes(content)
        if change:
            with h5py.File(path, "r+") as file:
                change(file)
        return uct.refusal("--restart bad.h5")

    assert "truncated" in refusal(good[:len(good) // 2])
    assert "not an HDF5 file" in refusal(b"time,mass\n")
    assert "not a snapshot" in refusal(good, lambda file: file.attrs.pop("format"))
    assert "format version 5" in refusal(good, lambda file: file.attrs.modify("format_version", 5))
    assert "damaged" in refusal(good, lambda file: file.attrs.modify("settings", "{"))
    assert "damaged" in refusal(good, lambda file: file["state"].__delitem__("energy"))
    assert "state_hash" in refusal(good, lambda file: file["state/density"].__setitem__(0, 1.0))
    assert "no snapshot file" in uct.refusal("--restart missing.h5")


def start_long_run(uct, arguments, wait_for):
    process = subprocess.Popen(uct.command(f"{arguments} --t-end 1e6 --threads 1 --output run"),
                               cwd=uct.folder, stdout=subprocess.DEVNULL)
    deadline = time.monotonic() + 60
    while not wait_for():
        if time.monotonic() > deadline or process.poll() is not None:
            process.kill()
            pytest.fail("the run never got there")
    return process


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_a_snapshot(uct, number):
    process = start_long_run(uct, VORTEX, (uct.folder / "run/history.csv").exists)
    process.send_signal(number)
    assert process.wait(60) == 128 + number
    stopped = json.loads((uct.folder / "run/summary.json").read_text())
    assert stopped["status"] == "interrupted"
    steps = f"--t-end 1e6 --steps {stopped['steps'] + 2}"
    resumed = uct.run(f"--restart {uct.snapshots('run')[-1]} {steps}")
    assert resumed["state_hash"] == uct.figures(f"{VORTEX} {steps}")["state_hash"]


def test_a_kill_during_a_write_leaves_the_snapshots_whole(uct):
    def writing_another():
        return uct.snapshots("run") and list(uct.folder.glob("run/snapshot-*.partial"))

    process = start_long_run(uct, "rotor --snapshot-every 1e-9", writing_another)
    process.kill()
    process.wait()
    for snapshot in uct.snapshots("run"):
        assert uct.figures(f"--restart {snapshot} --steps 0")["status"] == "finished"


def test_a_failed_write_leaves_the_previous_snapshot_whole(uct):
    uct.run("rotor --steps 1 --output run")
    [snapshot] = uct.snapshots("run")
    before = snapshot.read_bytes()
    cause = uct.refusal(f"--restart {snapshot} --steps 2", preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_FSIZE, (len(before) - 1000,) * 2))
    assert "cannot write" in cause and "File too large" in cause
    assert uct.snapshots("run") == [snapshot] and snapshot.read_bytes() == before
    assert not list(uct.folder.glob("run/*.partial"))


def test_h5py_finds_the_axes(uct):
    uct.run(VORTEX + " --steps 0 --output run")
    (x, y, z), cells = uct.loader().with_h5py(uct.snapshots("run")[0])
    assert cells["velocity_x"].shape == (12, 10, 8)
    assert x[0] == pytest.approx(np.pi / 12)
    np.testing.assert_allclose(cells["velocity_x"],
                               initial_vx(*np.meshgrid(x, y, z, indexing="ij")), atol=1e-6)


@pytest.mark.parametrize("cells", ["12,10,8", "12,10"])
def test_yt_finds_the_axes(uct, cells):
    pytest.importorskip("yt")
    uct.run(f"orszag-tang --cells {cells} --steps 0 --output run")
    data = uct.loader().with_yt(uct.snapshots("run")[0]).all_data()
    x, y, z = (data["index", axis].d for axis in "xyz")
    assert x.max() == pytest.approx(2 * np.pi * 23 / 24)
    np.testing.assert_allclose(data["stream", "velocity_x"].d, initial_vx(x, y, z), atol=1e-6)


@pytest.mark.parametrize("cells", ["12,10,8", "12,10"])
@pytest.mark.parametrize("reader", ["XDMFReader", "Xdmf3ReaderT"])
def test_paraview_opens_the_series(uct, reader, cells):
    paraview = pytest.importorskip("paraview.simple")
    from vtkmodules.util.numpy_support import vtk_to_numpy

    end = uct.run(f"orszag-tang --cells {cells} --steps 2 --snapshot-every 9 --output run")["time"]
    key = "FileNames" if reader == "XDMFReader" else "FileName"
    series = getattr(paraview, reader)(**{key: [str(uct.folder / "run/series.xdmf")]})
    assert list(series.TimestepValues) == pytest.approx([0, end])
    centres = paraview.CellCenters(Input=series)
    centres.UpdatePipeline(0)
    points = centres.GetClientSideObject().GetOutputDataObject(0)
    x, y, z = vtk_to_numpy(points.GetPoints().GetData()).T
    assert len(np.unique(x.round(5))) == 12 and len(np.unique(y.round(5))) == 10
    np.testing.assert_allclose(vtk_to_numpy(points.GetPointData().GetArray("velocity_x")),
                               initial_vx(x, y, z), atol=1e-5)


def test_the_picture_has_x_rightwards_and_y_upwards(uct):
    image = pytest.importorskip("matplotlib.image")
    for axis, order in (("x", (0, -1)), ("y", (1, 0))):
        uct.run(f"shock-tube --cells 8,8 --direction {axis} --steps 0 --output {axis}")
        pixels = np.rint(255 * image.imread(uct.folder / axis / "picture-000000000.png")[..., :3])
        dense, thin = (np.median(np.argwhere((pixels == colour).all(axis=2)), axis=0)
                       for colour in ((253, 231, 37), (68, 1, 84)))
        assert tuple(np.rint((dense - thin) / 384)) == order


def test_a_logarithmic_picture_spreads_the_decades_evenly(uct):
    image = pytest.importorskip("matplotlib.image")
    with h5py.File(uct.folder / "in.h5", "w") as file:
        file["faces/x"] = file["faces/y"] = np.arange(4)
        file["density"] = np.tile([1, 100, 10000], (3, 1))
    uct.run("from-file --initial in.h5 --sound-speed 1 --t-end 0 --picture-scale log --output run")
    pixels = image.imread(uct.folder / "run/picture-000000000.png")
    np.testing.assert_allclose(pixels[400, 450, :3] * 255, (33, 145, 140), atol=1)
