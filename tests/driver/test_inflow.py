import os

import h5py
import numpy as np
import pytest
from profiles import middles, parker_wind

RANKS = 4 if "UCT_MPIEXEC" in os.environ else None
FROM_FILE = "from-file --initial in.h5"
GAS = ("density", "pressure", "velocity_x", "velocity_y", "velocity_z")


def with_ghosts(faces, layers=3):
    """Ghosts mirror the widths of the cells within."""
    return np.pad(faces, layers, "reflect", reflect_type="odd")


@pytest.mark.parametrize("scheme, given", [("plm-mc", False), ("plm-mc", True),
                                           ("mp5 --stepper rk3", False)])
def test_parkers_wind_has_its_mass_flux_at_second_order(uct, scheme, given):
    errors = []
    for cells in (128, 256, 512):
        faces = np.geomspace(0.2, 10, cells + 1)
        every = with_ghosts(faces, 1)
        r = 3 / 4 * np.diff(every**4) / np.diff(every**3)
        wind = parker_wind(r)
        ghosts = {f"inflow/x_low/{name}": values[:1] for name, values in wind.items() if given}
        uct.write_initial([faces], {name: values[1:-1] for name, values in wind.items()} | ghosts)
        uct.run(f"{FROM_FILE} --geometry spherical --sound-speed 1 --point-mass 2 --t-end 8 "
                f"--boundaries inflow:outflow --reconstruction {scheme} --output run --overwrite")
        flux = uct.last("run", "state")["momentum_x"].ravel() * r[1:-1]**2
        errors.append(np.abs(flux - 1)[cells // 2:-4].mean())
    assert (-np.diff(np.log2(errors)) > 1.9).all()


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("high", [False, True])
def test_a_rising_magnetised_stream_stays_steady_at_second_order(uct, axis, high):
    """Along an isothermal stream with B across it, rho v = 1, B v = 2 and Bernoulli's sum are
    constant. The stream enters at a speed of 6, against a gravity of 10."""
    speed = np.linspace(8, 2, 20001)
    depth = speed**2 / 2 - np.log(speed) + 4 / speed
    depth = (np.interp(-6, -speed, depth) - depth) / 10
    across = "xyz"[(axis + 1) % 3]
    errors = []
    for cells in (16, 32):
        faces = np.expm1(np.linspace(0, 1, cells + 1)) / np.expm1(1)
        faces = -faces[::-1] if high else faces
        v = np.interp(np.abs(middles(faces)), depth, speed).reshape(-1, *[1] * axis)
        sign = -1 if high else 1
        field = (2 / v).repeat(2, axis=-1) if axis == 2 else 2 / v
        uct.write_initial([[0, 1]] * axis + [faces], {
            "density": 1 / v, f"velocity_{'xyz'[axis]}": sign * v, f"field_{across}": field})
        uct.run(f"{FROM_FILE} --sound-speed 1 --t-end 0.6 --gravity={'0,' * axis}{-10 * sign} "
                f"--boundaries {'periodic,' * axis}inflow --output run --overwrite")
        state = uct.last("run", "state")
        errors.append([np.abs(state[name].ravel() / exact.ravel() - 1).mean()
                       for name, exact in (("density", 1 / v), (f"field_{across}", field))])
    assert (np.array(errors[1]) < np.array(errors[0]) / 3.3).all()


def test_ghosts_continue_smooth_data_on_every_boundary_and_into_the_corners(uct):
    faces = [np.geomspace(1, 2, 7), np.geomspace(2, 3, 6), np.geomspace(1, 2, 5)]

    def exact(name, faces):
        z, y, x = np.meshgrid(*(each if name == "field_" + axis else middles(each)
                                for axis, each in zip("zyx", faces[::-1])), indexing="ij")
        return {"density": np.exp(x - y + z / 2), "pressure": np.exp(-x**2 / 4 - z),
                "velocity_x": x**2 - y * z, "velocity_y": x * y, "velocity_z": z**2 - x,
                "field_x": x + y**2, "field_y": y + z**2, "field_z": x**2 - 2 * z}[name]

    names = (*GAS, "field_x", "field_y", "field_z")
    uct.write_initial(faces, {name: exact(name, faces) for name in names})
    uct.run(f"{FROM_FILE} --gamma 1.4 --t-end 0 --boundaries inflow,inflow,inflow --output run")
    for axis, letter in enumerate("xyz"):
        for end, part in (("low", slice(4)), ("high", slice(-4, None))):
            beyond = [*map(with_ghosts, faces[:axis]), with_ghosts(faces[axis])[part],
                      *faces[axis + 1:]]
            ghosts = uct.last("run", f"inflow/{letter}_{end}")
            assert set(ghosts) == set(names) - {"field_" + letter}
            for name, values in ghosts.items():
                np.testing.assert_allclose(values, exact(name, beyond), 1e-10, 1e-10, err_msg=name)


@pytest.mark.parametrize("profile", [
    [3, 3, 3, 3, 3], [9, 1, 1, 1, 1], [9, 9, 1, 1, 1], [1, 1, 1, 9, 9], [9, 5, 1, 1, 1],
    [1e-6, 1, 1, 1, 1], [1, 2, 1, 2, 1], [9, 1], [9, 5, 1], [2],
])
def test_ghosts_continue_no_jump(uct, profile):
    profile = np.array(profile, float)
    names = ("density", "velocity_x", "field_y")
    uct.write_initial([np.geomspace(1, 2, len(profile) + 1)], dict.fromkeys(names, profile))
    uct.run(f"{FROM_FILE} --sound-speed 1 --t-end 0 --boundaries inflow --output run")
    for name in names:
        assert uct.last("run", "inflow/x_low")[name].ravel().tolist() == [profile[0]] * 3


def test_ghosts_stay_positive_where_the_data_fall_steeply(uct):
    steep = 10.0**np.arange(-9, 1, 3)
    uct.write_initial([np.arange(5)], {"density": np.arange(4) + 0.01, "pressure": steep,
                                       "field_y": np.ones(4)})
    uct.run(f"{FROM_FILE} --gamma 1.4 --t-end 9 --steps 2 --boundaries inflow --output run")
    for name, first in (("density", 0.01), ("pressure", 1e-9)):
        ghosts = uct.last("run", "inflow/x_low")[name]
        assert (0 < ghosts).all() and (ghosts < first).all()


@pytest.mark.parametrize("layers", [1, 2, 5])
def test_a_jet_that_only_the_ghosts_have_fills_the_box(uct, layers):
    jet = {"density": 2, "velocity_y": -8, "field_x": 0.5}
    ghosts = {name: np.full((layers, 3 if name == "field_x" else 2), value, float)
              for name, value in jet.items()}
    for values in ghosts.values():
        values[3:] = 99  # deeper than any scheme looks
    uct.write_initial([np.arange(3), np.arange(9) / 8], {"density": np.ones((8, 2))}
                      | {f"inflow/y_high/{name}": values for name, values in ghosts.items()})
    uct.run(f"{FROM_FILE} --sound-speed 1 --t-end 2 --boundaries periodic,outflow:inflow "
            "--reconstruction wenoz --stepper rk3 --output run")
    for name, value in jet.items():
        np.testing.assert_allclose(uct.cells("run", name), value, rtol=1e-6)


@pytest.mark.parametrize("name, values, status, text", [
    ("x_low/density", np.ones((2, 4)), 1,
     "'inflow/x_low/density' has the shape (2, 4), but (3, 4)"),
    ("x_low/field_y", np.ones((3, 2)), 1, "(4, 2) is expected, indexed [z, y, x], on faces"),
    ("x_low/density", np.ones((3, 0)), 1, "has the shape (3, 0)"),
    ("x_low/density", 1.0, 1, "has the shape ()"),
    ("x_low/density", -np.ones((3, 2)), 1, "must be finite and positive"),
    ("x_low/densty", np.ones((3, 2)), 1, "did you mean 'inflow/x_low/density'"),
    ("xlow/density", np.ones((3, 2)), 1, "did you mean 'inflow/x_low'"),
    ("x_low", np.ones((3, 2)), 1, "must be a group"),
    ("x_low/field_x", np.ones((3, 2)), 0, "x_low/field_x' is not used: the field across a side"),
    ("x_high/density", np.ones((3, 2)), 0,
     "'inflow/x_high/density' is not used: that side is not an inflow; make it one with --bound"),
    ("z_low/density", np.ones((3, 2)), 0, "z_low/density' is not used: the grid has no faces/z"),
    ("x_low/pressure", np.ones((3, 2)), 0, "x_low/pressure' is not used: the gas is isothermal"),
])
def test_faulty_ghosts_are_named(uct, name, values, status, text):
    uct.write_initial([np.arange(6), np.arange(4)],
                      {"density": np.ones((3, 5)), f"inflow/{name}": values})
    done = uct.call(f"{FROM_FILE} --sound-speed 1 --t-end 0 --boundaries inflow:diode,periodic")
    assert done.returncode == status and text in done.stderr


@pytest.mark.parametrize("geometry, sides", [("spherical", "inflow,inflow,inflow"),
                                             ("cylindrical", "inflow:diode,periodic,inflow")])
def test_a_restart_with_deeper_ghosts_on_other_ranks_is_bitwise_identical(uct, geometry, sides):
    faces = [np.geomspace(1, 2, 10), np.linspace(1, 2, 9), np.geomspace(1, 2, 9)]
    z, y, x = np.meshgrid(*map(middles, faces[::-1]), indexing="ij")
    random = np.random.default_rng(1)
    gas = {name: (x + y + z) / 4 + random.random(x.shape) / 99 for name in GAS}
    uct.write_initial(faces, gas | {
        "potential_z": random.random((8, 8, 10))[:, np.arange(9) % 8] / 99,
        "inflow/x_low/density": 1 + random.random((8, 8, 2))})
    start = f"{FROM_FILE} --gamma 1.4 --t-end 9 --geometry {geometry} --boundaries {sides}"
    whole = uct.figures(f"{start} --reconstruction mp5 --steps 4")
    uct.run(f"{start} --reconstruction constant --steps 0 --output run", RANKS)
    (uct.folder / "in.h5").unlink()
    uct.run(f"--restart {uct.snapshots('run')[-1]} --reconstruction mp5 --steps 2")
    end = uct.run(f"--restart {uct.snapshots('run')[-1]} --steps 4", RANKS)
    assert end["state_hash"] == whole["state_hash"] and end["max_div_b"] < 1e-13

    with h5py.File(uct.snapshots("run")[-1], "r+") as file:
        file["inflow/x_low/density"] = file["inflow/x_low"].pop("density")[1:]
    assert "inflow/x_low/density has the wrong shape" in uct.refusal(
        f"--restart {uct.snapshots('run')[-1]}")
