import os
import subprocess
import sys

import h5py
import numpy as np
import pytest

RUN = "from-file --initial in.h5 --gamma 1.4 --t-end 0.1"


def write(uct, changes=None, dtype="f8"):
    arrays = {"faces/x": np.arange(7), "faces/y": 2 * np.arange(5),
              "density": 1 + np.arange(24).reshape(4, 6), "pressure": np.full((4, 6), 3),
              "velocity_x": np.ones((1, 4, 6)), "field_x": np.ones((4, 7))}
    arrays = {name: values.astype(dtype) for name, values in arrays.items()} | (changes or {})
    with h5py.File(uct.folder / "in.h5", "w") as file:
        for name, values in arrays.items():
            if values is not None:
                file[name] = values


def spoiled(shape, value):
    array = np.ones(shape)
    array[2, 3] = value
    return array


def test_the_example_vortex_gives_the_table_of_the_paper(uct):
    subprocess.run([sys.executable, uct.data.parents[2] / "examples/write_initial.py"],
                   cwd=uct.folder, check=True)
    uct.run(f"from-file --initial vortex.h5 --gamma {5 / 3} --t-end {2 * np.pi} --output run")
    pressure = uct.cells("run", "pressure")[0]
    assert pressure[51:77, 51:77].max() / pressure.mean() == pytest.approx(2.54, abs=0.005)


@pytest.mark.parametrize("dtype", ["f8", ">f8", "f4", ">f2", "i1", ">u2", "i8", np.longdouble])
def test_any_width_and_byte_order_reads_the_same(uct, dtype):
    write(uct, dtype=dtype)
    end = uct.run(RUN + " --steps 0 --output run")
    np.testing.assert_array_equal(uct.cells("run", "density")[0], 1 + np.arange(24).reshape(4, 6))
    assert (end["mass"], end["magnetic_energy"], end["momentum_y"]) == (600, 24, 0)


@pytest.mark.parametrize("changes, cause", [
    ({"density": np.ones((6, 4))}, "'density' has the shape (6, 4), but (4, 6) is expected"),
    ({"pressure": np.ones((6, 4))}, "transposed"),
    ({"field_y": np.ones((4, 6))}, "(5, 6) is expected, indexed [z, y, x], on faces"),
    ({"potential_z": np.ones((4, 6))}, "(5, 7) is expected, indexed [z, y, x], on edges"),
    ({"density": 1.0}, "'density' has the shape ()"),
    ({"pressure": None}, "'pressure' is missing"),
    ({"faces/x": None}, "'faces/x' is missing"),
    ({"velocity_y": spoiled((4, 6), np.nan)}, "'velocity_y' must be finite, but is nan at (2, 3)"),
    ({"density": spoiled((4, 6), 0)}, "'density' must be finite and positive"),
    ({"field_x": spoiled((4, 7), 2)}, "field_x, field_y and field_z must have div B = 0"),
    ({"velocity_Y": np.ones((4, 6))}, "did you mean 'velocity_y'"),
    ({"feild_y": np.ones((5, 6))}, "did you mean 'field_y'"),
    ({"Bz": np.ones((4, 6))}, "did you mean 'field_z'"),
    ({"velocty_x": np.ones((4, 6)), "velocity_x": None}, "did you mean 'velocity_x'"),
    ({"density": np.ones((4, 6), complex)}, "real numbers or integers"),
    ({"faces/y": np.array([0, 1, 4, 2, 8])}, "'faces/y' must be finite and increasing"),
    ({"faces/y": np.array([0, 1, 1, 2, 3])}, "'faces/y' must be finite and increasing"),
])
def test_a_faulty_file_is_refused_by_dataset(uct, changes, cause):
    write(uct, changes)
    assert cause in uct.refusal(RUN)
    assert not (uct.folder / "out").exists()


def test_other_mistakes_are_named(uct):
    assert "no initial file" in uct.refusal(RUN)
    write(uct, {"notes": "mine"})
    assert "'notes' is not used" in uct.call(RUN).stderr
    assert "one of --gamma" in uct.refusal(RUN + " --sound-speed 1")
    assert "--t-end" in uct.refusal("from-file --initial in.h5 --gamma 1.4")
    assert "one entry for each of the 2 axes" in uct.refusal(RUN + " --boundaries outflow")
    assert "unknown boundary 'wall'" in uct.refusal(RUN + " --boundaries wall,periodic")
    assert "only one side of y" in uct.refusal(RUN + " --boundaries diode,periodic:diode")


def test_a_potential_in_3d_gives_its_curl(uct):
    z, y, x = (np.arange(n + 1.0) for n in (3, 4, 5))
    write(uct, {"faces/x": x, "faces/y": y, "faces/z": z, "density": np.ones((3, 4, 5)),
                "pressure": None, "velocity_x": None, "field_x": None,
                "potential_x": np.broadcast_to(2 * z[:, None, None] - 3 * y[:, None], (4, 5, 5)),
                "potential_y": np.broadcast_to(-z[:, None, None], (4, 4, 6))})
    uct.run("from-file --initial in.h5 --sound-speed 1 --t-end 1 --output run")
    for name, value in (("field_x", 1), ("field_y", 2), ("field_z", 3)):
        np.testing.assert_allclose(uct.cells("run", name), value)


@pytest.mark.parametrize("sides", ["inflow:diode,equatorial:no-slip", "periodic,inflow"])
def test_a_restart_needs_no_file_and_is_bitwise_identical_on_any_ranks(uct, sides):
    write(uct, {"faces/x": np.arange(13), "faces/y": np.arange(11), "field_x": np.ones((10, 13)),
                "density": 1 + np.arange(120).reshape(10, 12) / 50, "pressure": np.ones((10, 12)),
                "velocity_x": np.full((10, 12), 0.7)})
    arguments = (f"from-file --initial in.h5 --gamma 1.4 --t-end 99 --boundaries {sides} "
                 "--gravity 0,-0.1 --riemann lhlld --max-speed 0.69")
    ranks = 4 if "UCT_MPIEXEC" in os.environ else None
    whole = uct.figures(arguments + " --steps 8")
    uct.run(arguments + " --steps 4 --output run", ranks)
    (uct.folder / "in.h5").unlink()
    resumed = uct.run(f"--restart {uct.snapshots('run')[-1]} --steps 8")
    assert resumed["state_hash"] == whole["state_hash"] and whole["max_div_b"] < 1e-13
    assert resumed["repairs_by_kind"] == whole["repairs_by_kind"]
    assert whole["repairs_by_kind"]["speed_limit"] > 0


@pytest.mark.parametrize("axis", "xy")
def test_faces_that_the_file_lacks_are_refused_with_a_reason(uct, axis):
    uct.write_initial([np.arange(3)], {"density": np.ones(2)})
    assert f"faces-{axis} must be left out, since the file has no unevenly" in uct.refusal(
        f"from-file --initial in.h5 --sound-speed 1 --t-end 0 --faces-{axis} 0,1,2")
