"""The physics on several levels: against conservation laws, exact solutions and uct-run."""
import numpy as np
import pytest
from pytest import approx

ROUND_OFF = 1e-13
# Its shock reaches a corner of the box first, and then runs along the walls.
BLAST = ("problem=blast amr.n_cell=32 32 geometry.prob_lo=-0.2 -0.15 geometry.prob_hi=0.8 0.85 "
         "t_end=0.06 threshold=0.3 regrid_every=2 ")


def assert_moved_along_walls(amr, level):
    """The level lies in the corner, and its boxes there have changed."""
    first, last = (amr.boxes(name, level) for name in ("run/plt000000", amr.last("run/plt*")))
    along_wall = [boxes[boxes[:, 0, 1] == 0][:, 1, 0].max(initial=0) for boxes in (first, last)]
    assert along_wall[1] > along_wall[0] and (last[:, 0, 0] == 0).any()


@pytest.mark.parametrize("inputs", [
    "boundaries=reflecting reflecting",
    "boundaries=no-slip reflecting:no-slip viscosity=0.002",
    "boundaries=periodic reflecting stepper=hancock",
    "boundaries=reflecting periodic stepper=vl2 riemann=roe emf=ct-contact",
    "boundaries=reflecting reflecting reconstruction=mp5 stepper=rk3 theta=50",
    "boundaries=reflecting reflecting resistivity=0.01 ambipolar=0.002 diffusion_stepping=rkl2",
    "boundaries=reflecting reflecting amr.blocking_factor=4 amr.max_grid_size=8"])
def test_a_closed_box_keeps_its_totals_through_regrids_beside_walls(amr, inputs):
    end = amr.run(f"{BLAST} {inputs} output=run amr.plot_int=1000")
    assert_moved_along_walls(amr, 2)
    assert np.abs(amr.history("run")["max_div_b"]).max() < ROUND_OFF
    assert abs(end["mass_change"]) < ROUND_OFF and abs(end["energy_change"]) < ROUND_OFF
    # The same from the plotfile, with none of our own sums.
    cells = amr.cells(amr.last("run/plt*"))
    assert (cells("density") * cells("dx") * cells("dy")).sum() == approx(1, abs=ROUND_OFF)


def test_a_closed_box_keeps_its_totals_in_3d(amr):
    end = amr.run("problem=blast amr.n_cell=16 16 16 amr.max_level=1 amr.blocking_factor=4 "
                  "geometry.prob_lo=-0.2 -0.15 -0.1 geometry.prob_hi=0.8 0.85 0.9 t_end=0.08 "
                  "boundaries=reflecting no-slip reflecting amr.n_error_buf=1 regrid_every=2 "
                  "theta=60 output=run amr.plot_int=1000", dimensions=3)
    assert_moved_along_walls(amr, 1)
    assert max(end["max_div_b"], abs(end["mass_change"]), abs(end["energy_change"])) < ROUND_OFF


def test_a_potential_along_every_axis_gives_levels_that_agree_in_3d(amr):
    end = amr.run("problem=alfven-wave amr.n_cell=16 8 8 max_steps=5 amr.refinement_indicators=box "
                  "amr.box.in_box_lo=0 0 0 amr.box.in_box_hi=0.1 0.1 0.1 amr.n_error_buf=0 "
                  "amr.blocking_factor=4", dimensions=3)
    assert end["levels"] == 3 and max(end["max_div_b"], end["drift_of_totals"]) < ROUND_OFF


@pytest.mark.parametrize("kind", ["outflow", "diode", "inflow", "equatorial"])
def test_div_b_stays_at_round_off_beside_the_other_boundaries(amr, kind):
    end = amr.run(f"{BLAST} boundaries={kind} {kind}:reflecting output=run amr.plot_int=1000")
    assert_moved_along_walls(amr, 2)
    assert amr.history("run")["max_div_b"].max() < ROUND_OFF
    assert (abs(end["mass_change"]) < ROUND_OFF) == (kind == "equatorial")


@pytest.mark.parametrize("stepper", ["rk2", "hancock"])
def test_under_gravity_only_the_regrids_change_the_energy(amr, stepper):
    end = amr.run("problem=rayleigh-taylor amr.n_cell=16 32 perturbation=0.5 field=0.1 t_end=0.4 "
                  f"stepper={stepper} output=run")
    start = amr.history("run")[0]
    change = sum(end[name] - start[name] for name in ("energy", "potential_energy"))
    assert abs(end["regrid_energy"]) > 1e3 * ROUND_OFF * start["energy"]
    assert change == approx(end["regrid_energy"], abs=ROUND_OFF * start["energy"])
    assert abs(end["mass_change"]) < ROUND_OFF and end["levels"] == 3


@pytest.mark.parametrize("regrid_every", [0, 1])
def test_repairs_and_limits_account_for_all_that_they_add(amr, regrid_every):
    end = amr.run("problem=blast amr.n_cell=32 32 amr.max_level=1 gamma=1.4 field=100 t_end=0.002 "
                  f"inner_pressure=1000 min_density=0.5 regrid_every={regrid_every} output=run "
                  "amr.blocking_factor=4 amr.n_error_buf=0 threshold=2")
    start = amr.history("run")[0]
    assert min(end[f"{kind}_repairs"] for kind in ("first_order", "pressure", "density_limit")) > 0
    assert end["mass"] - start["mass"] == approx(end["mass_added"], abs=ROUND_OFF)
    assert end["energy"] - start["energy"] == approx(end["energy_added"],
                                                     abs=ROUND_OFF * start["energy"])
    assert end["min_density"] >= 0.5


def test_a_step_that_fails_is_retried(amr):
    end = amr.run("problem=shock-tube amr.n_cell=32 8 amr.max_level=1 left=1 -20 0 0 0.45 0.5 0 "
                  "right=1 20 0 0 0.45 0.5 0 normal_field=0 t_end=0.005 flux_correction=0 cfl=0.5 "
                  "reconstruction=plm-minmod riemann=hll emf=uct-hll")
    assert end["retries"] > 0 and end["min_pressure"] > 0 and end["status"] == "finished"


def as_flags(inputs):
    return " ".join("--" + each.replace(" ", ",") for each in inputs.split("; ") if each)


@pytest.mark.parametrize("problem, inputs", [
    ("orszag-tang", "stepper=hancock; gamma=1.4"),
    ("orszag-tang", "reconstruction=wenoz; stepper=rk3; riemann=roe; emf=uct-roe; cfl=0.2"),
    ("orszag-tang", "resistivity=0.5; viscosity=0.1; ambipolar=0.1; diffusion_stepping=rkl2"),
    ("orszag-tang", "max_speed=1; min_pressure=1.6; energy_correction=true"),
    ("current-sheet", "beta=2"), ("kelvin-helmholtz", "seed=7"), ("rayleigh-taylor", "field=0.1"),
    ("rayleigh-taylor", "boundaries=periodic outflow; stepper=vl2"), ("alfven-wave", ""),
    ("linear-wave", "eos=isothermal; wave=slow"), ("shock-tube", "direction=y"),
    ("rotor", "boundaries=inflow:diode equatorial:no-slip")])
def test_one_level_of_boxes_has_the_bits_of_the_driver(amr, problem, inputs):
    theirs = amr.run_driver(f"{problem} --cells 24,16 --steps 12 --t-end 9 {as_flags(inputs)}")
    ours = amr.run(f"problem={problem} amr.n_cell=24 16 amr.max_level=0 amr.max_grid_size=8 "
                   f"max_steps=12 t_end=9 {inputs.replace(';', '')}")
    assert (ours["state_hash"], ours["repairs"]) == (theirs["state_hash"], theirs["repairs"])


def write_vortex(amr, cells):
    amr.write_initial(cells, velocity_x=lambda x, y: -np.sin(2 * np.pi * y),
                      density=lambda x, y: 2 + np.tanh(20 * np.cos(2 * np.pi * x)),
                      potential_z=lambda x, y: np.cos(2 * np.pi * x) * np.cos(2 * np.pi * y) / 9)


FILE = "problem=from-file initial=in.h5 t_end=0.05 "


@pytest.mark.parametrize("gas", ["gamma=1.4", "sound_speed=2; gravity=0 1"])
def test_a_file_on_a_level_that_fills_the_domain_runs_as_in_the_driver(amr, gas):
    write_vortex(amr, 32)
    theirs = amr.run_driver(f"from-file --initial in.h5 --t-end 0.05 {as_flags(gas)}")
    ours = amr.run(f"{FILE} {gas.replace(';', '')} amr.n_cell=8 8 amr.refinement_indicators=all "
                   "amr.all.in_box_lo=0 0 amr.all.in_box_hi=1 1")
    assert ours["levels"] == 3 and ours["cells"] == 32**2
    for name in ("steps", "dt", "min_density", "max_pressure"):
        assert ours[name] == theirs[name]


@pytest.mark.parametrize("level_0", ["", "amr.n_cell=16 16"])
def test_a_file_is_refined_and_coarsened_with_its_totals(amr, level_0):
    write_vortex(amr, 32)
    start = amr.run_driver("from-file --initial in.h5 --t-end 0 --sound-speed 1")
    end = amr.run(f"{FILE} sound_speed=1 amr.blocking_factor=4 amr.n_error_buf=0 {level_0}")
    assert end["levels"] == 3 and end["mass"] == approx(start["mass"], abs=ROUND_OFF)
    assert max(end["drift_of_totals"], end["max_div_b"]) < ROUND_OFF


def test_a_fine_level_gets_the_inflow_at_its_own_cells(amr):
    """A steady shear. Coarse values would be off by a quarter of the change over a coarse cell."""
    amr.write_initial(16, velocity_x=lambda x, y: 3 + y)
    amr.run(f"{FILE} gamma=1.4 boundaries=inflow:outflow reflecting amr.max_level=1 output=run "
            "amr.refinement_indicators=a amr.a.in_box_lo=0 0 amr.a.in_box_hi=0.1 1")
    cells = amr.cells(amr.last("run/plt*"))
    first = cells("x") < 1 / 32
    assert first.sum() == 32
    assert np.median(np.abs(cells("x_velocity") - 3 - cells("y"))[first]) < 1e-3 / 64


def test_a_wave_crosses_a_fixed_region_at_second_order(amr):
    def error(cells):
        return amr.run(f"problem=alfven-wave amr.n_cell={2 * cells} {cells} amr.max_level=1 "
                       "amr.refinement_indicators=box amr.n_error_buf=0 amr.box.in_box_lo=0.6 0.3 "
                       "amr.box.in_box_hi=1.65 0.8 amr.blocking_factor=4 t_end=0.5")["l1_error"]
    assert np.log2(error(32) / error(64)) > 1.8


# Of a vortex whose velocity is (-sin y, sin x), and whose field is (-sin y, sin 2x).
@pytest.mark.parametrize("field, test, threshold, exact", [
    ("velocity_x", "value_greater", 0.8, lambda x, y, h: -np.sin(y)),
    ("field_y", "value_less", -0.8, lambda x, y, h: -1.6 - np.sin(2 * x)),
    ("vorticity", "value_greater", 1.5, lambda x, y, h: np.abs(np.cos(x) + np.cos(y))),
    ("current", "value_greater", 2.5, lambda x, y, h: np.abs(2 * np.cos(2 * x) + np.cos(y))),
    ("velocity_y", "adjacent_difference_greater", 0.04, lambda x, y, h: h * np.abs(np.cos(x))),
    ("velocity_y", "relative_gradient_greater", 0.1, lambda x, y, h: h / np.abs(np.tan(x)))])
def test_a_criterion_refines_where_it_holds_and_nowhere_else(amr, field, test, threshold, exact):
    amr.run("amr.n_cell=128 128 amr.max_level=1 amr.blocking_factor=4 amr.n_error_buf=0 "
            "amr.grid_eff=1 max_steps=0 output=run amr.refinement_indicators=q "
            f"amr.q.field_name={field} amr.q.{test}={threshold}")
    refined = np.zeros((128, 128), dtype=bool)
    for low, high in amr.boxes("run/plt000000", 1) // 2:
        refined[low[0]:high[0] + 1, low[1]:high[1] + 1] = True
    h = 2 * np.pi / 128
    holds = exact(*(np.indices((128, 128)) + 0.5) * h, h) > threshold
    near = np.zeros_like(holds)
    for shift in np.ndindex(5, 5):
        near |= np.roll(holds, np.array(shift) - 2, axis=(0, 1))
    assert refined[holds].mean() > 0.98 and not refined[~near].any() and not near.all()


def test_a_region_is_refined_to_its_own_level_at_its_own_times(amr):
    amr.run("amr.n_cell=32 32 amr.n_error_buf=0 amr.refinement_indicators=a b t_end=0.3 output=run "
            "amr.a.in_box_lo=1 1 amr.a.in_box_hi=2 1.5 amr.a.max_level=1 amr.a.end_time=0.1 "
            "amr.b.in_box_lo=4 4 amr.b.in_box_hi=4.01 4.01 amr.b.start_time=0.2 regrid_every=1 "
            "amr.plot_int=1000")
    # Cells of level 1 are 0.098 wide, and boxes are multiples of 8 of them.
    assert amr.boxes("run/plt000000", 1).tolist() == [[[8, 8], [23, 15]]]
    rows = amr.history("run")
    assert set(rows["levels"][(rows["time"] > 0.15) & (rows["time"] < 0.2)]) == {1}
    assert amr.boxes(amr.last("run/plt*"), 2).tolist() == [[[80, 80], [87, 87]]]


@pytest.mark.parametrize("kind", ["periodic", "reflecting"])
def test_a_point_on_a_boundary_starts_with_every_level(amr, kind):
    end = amr.run(f"problem=blast boundaries={kind} {kind} amr.max_level=7 max_steps=1 "
                  "amr.n_error_buf=1 amr.refinement_indicators=a amr.a.in_box_lo=-0.5 0.03 "
                  "amr.a.in_box_hi=-0.49999 0.03001")
    assert end["levels"] == 8 and abs(end["mass_change"]) < ROUND_OFF
