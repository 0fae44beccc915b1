"""With no --boundaries, an initial file that is steady stays so."""
import json
import os

import h5py
import numpy as np
import pytest
from profiles import middles, parker_wind

RANKS = 4 if "UCT_MPIEXEC" in os.environ else None
FROM_FILE = "from-file --initial in.h5 --quiet"


def atmosphere(potential):
    return dict.fromkeys(("density", "pressure"), np.exp(-potential))


def disc(radius, height):
    """Isothermal, with a sound speed of 0.1 (Nelson, Gressel & Umurhan 2013, with q = 0)."""
    density = radius**-1.5 * np.exp((1 / np.hypot(radius, height) - 1 / radius) / 0.1**2)
    return {"density": density, "pressure": 0.1**2 * density,
            "velocity_z": np.sqrt(1 / radius - 1.5 * 0.1**2)}


def spinning(radius):
    return {"density": np.exp(radius**2 / 2), "pressure": np.exp(radius**2 / 2),
            "velocity_y": radius}


def force_free_disc(radius):
    return {"density": 1 / radius, "pressure": 0.1**2 / radius, "field_y": 0.8 / radius,
            "velocity_y": np.sqrt(1 / radius - 0.1**2)}


def gold_hoyle_tube(radius):
    return {"density": 1 + 0 * radius, "pressure": 0.5**2 + 0 * radius,
            "field_y": radius / (1 + radius**2), "field_z": 1 / (1 + radius**2)}


def bennett_pinch(radius):
    pressure = 0.05 + 0.5 / (1 + radius**2)**2
    return {"density": pressure, "pressure": pressure, "field_y": radius / (1 + radius**2)}


def monopole(radius):
    faces = np.linspace(1, 4, len(radius) + 1)
    return atmosphere(3 - 3 / radius) | {"field_x": 5 / faces**2}


def write(uct, ranges, cells, gas):
    faces = [np.linspace(*ends, cells + 1) for ends in ranges]
    arrays = gas(*np.meshgrid(*map(middles, faces)))
    uct.write_initial(faces, arrays)
    return arrays


SPHERE = "--geometry spherical --point-mass"
ACROSS_DISC = (np.pi / 2 - 0.3, np.pi / 2 + 0.3)
# The box, the gas, its options, its sound speed, the coarser grid and the expected boundaries.
STEADY = {
    "plane": ([(0, 4)], atmosphere, "--gravity=-1", 1, 32, "inflow"),
    "layer": ([(0, 4), (0, 2)], lambda x, y: atmosphere(-y), "--gravity 0,1", 1, 12,
              "periodic,inflow"),
    "sphere": ([(1, 4)], lambda r: atmosphere(4 - 4 / r), f"{SPHERE} 4", 1, 64, "inflow"),
    "star": ([(0, 4)], atmosphere, "--geometry spherical --gravity=-1", 1, 32, "reflecting:inflow"),
    "column": ([(0, 1)], spinning, "--geometry cylindrical", 1, 16, "axis:inflow"),
    "force-free": ([(1, 4)], force_free_disc, "--geometry cylindrical --point-mass 1", 0.1, 32,
                   "inflow"),
    "tube": ([(0, 2)], gold_hoyle_tube, "--geometry cylindrical", 0.5, 32, "axis:inflow"),
    "pinch": ([(0, 2)], bennett_pinch, "--geometry cylindrical", 1, 32, "axis:inflow"),
    "monopole": ([(1, 4)], monopole, f"{SPHERE} 3", 1, 64, "inflow"),
    "r-theta": ([(1, 2), ACROSS_DISC], lambda r, theta: disc(r * np.sin(theta), r * np.cos(theta)),
                f"{SPHERE} 1", 0.1, 16, "inflow,inflow"),
    "R-z": ([(1, 2), (-0.1, 0.3)], disc, "--geometry cylindrical-rz --point-mass 1", 0.1, 16,
            "inflow,inflow"),
}


@pytest.mark.parametrize("is_ideal", [False, True])
@pytest.mark.parametrize("name", STEADY)
def test_an_equilibrium_stays_within_an_error_of_second_order(uct, name, is_ideal):
    ranges, gas, options, sound, coarse, sides = STEADY[name]
    eos = "--gamma 1.4" if is_ideal else f"--sound-speed {sound}"
    errors = []
    for cells in (coarse, 2 * coarse):
        density = write(uct, ranges, cells, gas)["density"].ravel()
        end = uct.run(f"{FROM_FILE} {options} {eos} --t-end 50 --output run --overwrite")
        assert end["settings"]["boundaries"] == sides and abs(end["mass_change"]) < 0.1
        errors.append(np.abs(uct.last("run", "state")["density"].ravel() - density).mean())
    assert errors[1] < errors[0] / 3


def test_a_wind_is_fed_from_below_and_leaves_freely(uct):
    faces = np.geomspace(0.2, 10, 257)
    uct.write_initial([faces], parker_wind(middles(faces)))
    done = uct.call(f"{FROM_FILE} {SPHERE} 2 --sound-speed 1 --t-end 30 --threads 1 --output run")
    assert (done.returncode, done.stderr) == (0, "")
    flux = uct.last("run", "state")["momentum_x"].ravel() * middles(faces)**2
    np.testing.assert_allclose(flux[128:], 1, rtol=0.03)


def test_gas_at_rest_settles_to_bondis_accretion(uct):
    """The sonic radius is 1. With a density of 1 at r = 10, Bernoulli's sum gives a mass flux of
    exp(3/2 − GM/10). The ghosts are at rest, so the Riemann invariant that enters lowers that
    density by exp(−Mach)."""
    faces = np.geomspace(0.2, 10, 129)
    uct.write_initial([faces], {"density": np.ones(128)})
    uct.run(f"{FROM_FILE} {SPHERE} 2 --sound-speed 1 --t-end 60 --output run")
    flux = uct.last("run", "state")["momentum_x"].ravel() * middles(faces)**2
    mach = np.exp(1.3) / 10**2
    np.testing.assert_allclose(-flux[4:-4], np.exp(1.3 - mach), rtol=0.01)


def printed_sides(uct, options):
    done = uct.call(f"from-file --initial in.h5 {options} --gamma 1.4 --t-end 0 --no-output")
    assert done.returncode == 0, done.stderr
    return done.stdout.split("Boundaries: ")[1].split()[0]


def uniform(x, speed=0.0):
    return {"density": 1 + 0 * x, "pressure": 1 + 0 * x, "velocity_x": speed + 0 * x}


@pytest.mark.parametrize("gas, options, sides", [
    (uniform, "--gravity=-1", "periodic"),  # It falls freely.
    (uniform, f"{SPHERE} 1", "outflow:inflow"),
    (uniform, "--point-mass 1", "outflow:inflow"),
    (uniform, "--geometry cylindrical --gravity 1", "inflow:outflow"),
    (lambda x: uniform(x, 2), f"{SPHERE} 1", "inflow:outflow"),
    (lambda x: uniform(x) | {"velocity_y": 0.3 * x}, "--geometry cylindrical --point-mass 1",
     "outflow:inflow"),  # Only the outer boundary is near balance.
    (lambda x: uniform(x) | {"field_y": 1 + 0 * x}, "--geometry cylindrical", "outflow"),
    (atmosphere, "", "periodic"),
    (atmosphere, "--gravity 1", "periodic"),  # It is upside down.
    (lambda x: uniform(x, 0.5), "", "periodic"),
    (lambda x: uniform(x, 0.5), "--geometry spherical", "inflow"),
    (lambda x: uniform(x, 2), "--geometry spherical", "inflow:outflow"),
    (lambda x: uniform(x, -2), "--geometry cylindrical", "outflow:inflow"),
    (atmosphere, "--gravity=-1 --boundaries periodic", "periodic"),
])
def test_only_gas_that_rests_or_enters_changes_the_default(uct, gas, options, sides):
    write(uct, [(1, 2)], 8, gas)
    assert printed_sides(uct, options) == sides


@pytest.mark.parametrize("geometry, ranges, sides", [
    ("cylindrical-rz", [(0, 1), (1, 3)], "axis:inflow,outflow:inflow"),
    ("cylindrical", [(1, 2), (0, 1), (-1, 1)], "outflow:inflow,periodic,periodic"),
    ("cartesian", [(-1, 2), (-3, -1)], "inflow,inflow:outflow"),
])
def test_no_axis_is_periodic_across_a_jump_in_the_potential(uct, geometry, ranges, sides):
    write(uct, ranges, 8, lambda x, *others: uniform(x))
    assert printed_sides(uct, f"--geometry {geometry} --point-mass 1") == sides


@pytest.mark.parametrize("power, options, sides", [
    (1, "", "outflow,outflow"), (-2, "", "inflow,outflow"),
    (-2, "--point-mass 10", "outflow:inflow,outflow")])
def test_a_dipole_is_held_but_not_a_blast_in_a_uniform_field(uct, power, options, sides):
    faces = np.linspace(1, 2, 17), np.linspace(0.5, 2, 17)
    r, theta = np.meshgrid(*faces)
    pressure = np.ones((16, 16))
    pressure[7:9, 7:9] = 100
    uct.write_initial(faces, {"density": np.ones((16, 16)), "pressure": pressure,
                              "potential_z": r**power * np.sin(theta)})
    assert printed_sides(uct, f"--geometry spherical {options}") == sides


@pytest.mark.parametrize("gas, options, given, sides", [
    (uniform, "", ["x_low/velocity_x"], "inflow:outflow"),
    (uniform, "", ["x_low/density", "x_high/density"], "inflow"),
    (uniform, "", ["x_low/field_x"], "periodic"),
    (uniform, "--geometry spherical", ["x_high/density"], "outflow:inflow"),
    (atmosphere, "--gravity=-1", ["x_low/velocity_x"], "inflow"),
])
def test_a_boundary_with_given_ghosts_is_an_inflow(uct, gas, options, given, sides):
    write(uct, [(1, 2)], 8, lambda x: gas(x) | {f"inflow/{name}": [1.0] for name in given})
    assert printed_sides(uct, options) == sides


def test_noise_does_not_change_the_choice(uct):
    noise = np.random.default_rng(1).normal(0, 0.01, (2, 32, 32))
    write(uct, [(1, 4), (1, 2)], 32, lambda r, theta: {
        "density": np.exp(-r), "pressure": np.exp(-r + noise[0]), "velocity_y": noise[1]})
    assert printed_sides(uct, "--geometry spherical --gravity=-1,0") == "inflow,outflow"


def test_a_restart_keeps_the_boundaries_without_the_file(uct):
    ranges, gas, options, *_ = STEADY["R-z"]
    write(uct, ranges, 8, gas)
    start = f"{FROM_FILE} {options} --gamma 1.4 --t-end 99"
    whole = uct.figures(f"{start} --steps 6")
    uct.run(f"{start} --steps 3 --output run", RANKS)
    (uct.folder / "in.h5").unlink()
    end = uct.figures(f"--restart {uct.snapshots('run')[-1]} --steps 6")
    assert end["state_hash"] == whole["state_hash"]


def test_a_snapshot_that_names_no_boundaries_keeps_the_plain_default(uct):
    write(uct, [(0, 4)], 8, atmosphere)
    start = f"{FROM_FILE} --gravity=-1 --gamma 1.4 --t-end 99 --boundaries periodic"
    uct.run(f"{start} --steps 3 --output run")
    with h5py.File(uct.snapshots("run")[-1], "r+") as file:
        settings = json.loads(file.attrs["settings"])
        del settings["boundaries"]
        file.attrs.modify("settings", json.dumps(settings))
    end = uct.figures(f"--restart {uct.snapshots('run')[-1]} --steps 6")
    assert "boundaries" not in end["settings"]
    assert end["state_hash"] == uct.figures(f"{start} --steps 6")["state_hash"]


@pytest.mark.parametrize("sides", ["outflow", "reflecting:outflow", "inflow"])
def test_a_well_balanced_run_keeps_its_equilibrium_beside_open_boundaries(uct, sides):
    end = uct.figures("rayleigh-taylor --cells 4,32 --perturbation 0 --t-end 20 "
                      f"--boundaries periodic,{sides}")
    assert end["kinetic_energy"] < 1e-26 and abs(end["mass_change"]) < 1e-13


def test_gas_that_will_drain_is_warned_of_unless_the_problem_means_it(uct):
    def warnings(arguments):
        done = uct.call(f"{arguments} --cells 16,16 --steps 1 --quiet --no-output")
        assert done.returncode == 0
        return done.stderr

    assert warnings("torus") == warnings("shearing-box --stratified --plane xz") == ""
    assert "rests on a diode" in warnings("torus --boundaries diode,axis")
    assert "Courant number" in warnings("torus --cfl 0.6")
