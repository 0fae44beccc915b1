import json

import numpy as np
import pytest


@pytest.mark.parametrize("emf, published", [
    ("arithmetic", 2.16), ("ct-contact", 2.49), ("ct-flux", 1.40),
    ("uct-hll", 1.21), ("uct-hlld", 2.54), ("uct-gforce", 1.25),
])
def test_orszag_tang_gives_the_table_of_the_paper(uct, emf, published):
    end = uct.figures(f"orszag-tang --emf {emf}")
    # One unit of the last printed digit. The closest two entries are four apart.
    assert end["mu_p"] == pytest.approx(published, abs=0.01)
    assert end["repairs"] == 0 and end["retries"] == 0
    assert end["max_div_b"] < 1e-12
    assert max(abs(end[f"{total}_change"]) for total in ("mass", "momentum", "energy")) < 1e-14


@pytest.mark.parametrize("emf", ["arithmetic", "ct-flux"])
def test_orszag_tang_finishes_where_the_paper_reports_failures(uct, emf):
    end = uct.figures(f"orszag-tang --emf {emf} --riemann roe --reconstruction mp5 --stepper rk3")
    assert end["min_pressure"] > 0 and abs(end["energy_change"]) < 1e-14


@pytest.mark.parametrize("emf, pluto", [("ct-contact", 0.8335), ("uct-hlld", 0.8201)])
def test_the_field_loop_decays_as_in_pluto(uct, emf, pluto):
    end = uct.figures(f"field-loop --emf {emf}")
    # A third of the gap between PLUTO's closest two emfs: CT-Flux leaves 0.8344.
    assert end["magnetic_energy_ratio"] == pytest.approx(pluto, abs=0.0003)


def test_the_tilted_loop_has_little_field_along_its_axis(uct):
    start = uct.figures("field-loop --cells 16,16,32 --steps 0")
    # A unit field fills π 0.3² of each 2/√5 by 1 period; the coarse grid rounds off its edge.
    assert start["magnetic_energy"] == pytest.approx(1e-6 * np.pi * 0.09 * 5**0.5 / 2, rel=0.25)
    assert uct.figures("field-loop --cells 16,16,32 --t-end 0.2")["axial_field_error"] < 0.01


def test_uct_hlld_holds_the_current_sheet_under_both_solvers(uct):
    def loss(emf, solver):
        sheet = f"current-sheet --cells 32,64 --t-end 4 --emf {emf} --riemann {solver}"
        return 1 - uct.figures(sheet)["magnetic_energy_ratio"]

    held = [loss("uct-hlld", "roe"), loss("uct-hlld", "hlld"), loss("ct-contact", "hlld")]
    assert max(held) < 0.002
    assert loss("uct-hll", "hlld") > 0.02


def test_kelvin_helmholtz_grows_unless_the_emf_damps_it(uct):
    # Without a field, a tanh layer grows at 0.19 U/a at most (Michalke 1964): here 0.95.
    layer = ("kelvin-helmholtz --cells 24,96 --width 0.07 --mach 0.7 --t-end 9 "
             "--fit-start 6 --fit-end 9 --history-every 0.1")
    assert 0.75 < uct.figures(f"{layer} --alfven-speed 0")["growth_rate"] < 0.95
    assert uct.figures(f"{layer} --alfven-speed 0.5")["growth_rate"] < 0.1


@pytest.mark.parametrize("arguments", ["--cells 512", "--cells 512,4 --riemann lhlld",
                                       "--cells 4,512 --direction y --riemann roe",
                                       "--cells 512,256 --direction oblique"])
def test_ryu_jones_2a_has_the_published_plateaus(uct, arguments):
    uct.run(f"shock-tube --states ryu-jones-2a {arguments} --output run")
    density = uct.cells("run", "density")[0]
    # Ryu & Jones (1995), table 2a, by x/t. The oblique box spans two units along its middle row.
    oblique = "oblique" in arguments
    line = density[128] if oblique else density[:, 0] if " y" in arguments else density[0]
    x = (np.arange(512) + 0.5) / 512 - 0.5
    depth = 2 * x + 1 / 256 if oblique else x
    margin = 0.01 if oblique else 0.003  # it has under half the cells, and starts as a staircase
    for speed, plateau in ((-0.4, 1.4903), (0.42, 1.6343), (0.74, 1.4735), (1.6, 1.3090)):
        assert np.interp(0.2 * speed, depth, line) == pytest.approx(plateau, abs=margin)


def test_a_tube_takes_the_states_of_its_user(uct):
    uct.run("shock-tube --left 1,0,0,0,1,0,0 --right 0.125,0,0,0,0.1,0,0 --normal-field 0 "
            "--gamma 1.4 --t-end 0.2 --output run")
    assert uct.cells("run", "pressure")[0, 0, 320] == pytest.approx(0.30313, abs=2e-4)  # Sod


def test_the_field_brakes_the_rotor(uct):
    uct.run("rotor --cells 64,64 --t-end 0.1 --output run")
    x = (np.arange(64) + 0.5) / 64 - 0.5

    def spin(folder):
        momentum = [uct.cells(folder, "density") * uct.cells(folder, f"velocity_{a}") for a in "xy"]
        return (x * momentum[1] - x[:, None] * momentum[0])[0] / 64**2

    uct.run("rotor --cells 64,64 --steps 0 --output start")
    inside = np.hypot(x, x[:, None]) < 0.12
    # A disc has π ρ Ω r⁴/2; its taper adds a quarter to that.
    assert 1.1 < spin("start").sum() / (np.pi * 10 * 20 * 0.1**4 / 2) < 1.4
    assert spin("run")[inside].sum() < 0.7 * spin("start")[inside].sum()
    density = uct.cells("run", "density")[0]
    np.testing.assert_allclose(density, density[::-1, ::-1], rtol=1e-6)


def test_a_near_vacuum_loses_only_the_energy_that_flows_out(uct):
    end = uct.figures("shock-tube --states double-rarefaction --left 1,-20,0,0,0.45,0.5,0 "
                      "--right 1,20,0,0,0.45,0.5,0 --t-end 0.01")
    assert 0 < end["min_density"] < 0.01 and end["min_pressure"] > 0
    assert end["repairs"] == end["repairs_by_kind"]["first_order"] > 0
    energy, total_pressure = 0.675 + 200 + 0.125, 0.45 + 0.125
    outflow = 2 * 20 * 0.01 * (energy + total_pressure)
    assert end["energy_change"] == pytest.approx(-outflow / energy, abs=1e-13)


@pytest.mark.parametrize("arguments", ["blast --cells 24,24,24", "blast --cells 64,64 --field 282"])
def test_blasts_stay_positive_with_no_floor(uct, arguments):
    end = uct.figures(arguments)
    assert end["min_density"] > 0 and end["min_pressure"] > 0
    assert end["repairs"] == end["repairs_by_kind"]["first_order"]
    assert end["max_div_b"] < 1e-12


def test_the_driver_retries_a_step_that_is_too_long(uct):
    end = uct.figures("orszag-tang --cells 32,32 --cfl 1 --t-end 3 --no-flux-correction")
    assert end["retries"] > 0 and end["time"] == 3


def test_an_unstable_courant_number_gets_a_warning(uct):
    def warnings(arguments):
        return uct.call(f"orszag-tang {arguments} --steps 0 --quiet --no-output").stderr

    assert warnings("--cells 8,8 --cfl 0.9").count("1/2") == 1
    assert "1/3" in warnings("--cells 8,8,8 --cfl 0.4")
    assert warnings("--cells 8,8 --cfl 0.5") == ""


def test_pressure_repairs_are_counted_and_can_be_refused(uct):
    blast = "blast --cells 64,64 --phi 0 --no-energy-correction --t-end 0.004"
    end = uct.figures(blast)
    assert end["repairs_by_kind"]["pressure_repair"] > 0 and end["min_pressure"] > 0
    start = end["energy"] / (1 + end["energy_change"])
    assert end["energy"] - start == pytest.approx(end["energy_added"], rel=1e-6)
    strict = uct.figures(blast + " --no-pressure-repair")
    assert strict["repairs_by_kind"]["pressure_repair"] == 0 and strict["retries"] > 0
    assert abs(strict["energy_change"]) < 1e-12


def test_giving_up_saves_the_last_good_state(uct):
    cause = uct.refusal("blast --cells 32,32 --no-energy-correction --no-flux-correction "
                        "--output run")
    assert "pressure is -" in cause and "in cell (" in cause and "run/snapshot-" in cause
    assert json.loads((uct.folder / "run/summary.json").read_text())["status"] == "failed"
    rescue = f"--restart {uct.snapshots('run')[-1]} --density-floor 1e-6 --pressure-floor 1e-6"
    assert uct.run(rescue)["repairs_by_kind"]["pressure_floor"] > 0


def test_a_small_shearing_box_turns_turbulent(uct):
    end = uct.figures("shearing-box --cells 8,8,24 --length-x 1 --length-y 2 --sound-speed 1 "
                      "--beta 100 --t-end 12")
    assert end["maxwell"] > 0 and end["magnetic_energy_ratio"] > 2
    assert abs(end["mass_change"]) < 1e-14 and end["max_div_b"] < 1e-12
    assert end["net_field_z"] == pytest.approx(2 * (2 / 100) ** 0.5, rel=1e-13)


@pytest.mark.parametrize("field", [0, 0.1])
def test_rayleigh_taylor_grows_as_linear_theory_says(uct, field):
    # Chandrasekhar (1961), for densities 2 and 1, g = 0.5 and k = 2 pi.
    theory = ((0.5 * 2 * np.pi - 2 * (2 * np.pi * field) ** 2) / 3) ** 0.5
    end = uct.figures(f"rayleigh-taylor --cells 64,128 --field {field} --t-end {4 / theory}")
    assert end["growth_rate"] == pytest.approx(theory, rel=0.05)
    assert abs(end["energy_change"]) < 1e-13


@pytest.mark.parametrize("shape", ["--cells 8,8,32 --boundaries periodic,periodic,reflecting",
                                   "--cells 16,32 --plane xz --boundaries periodic,reflecting"])
def test_a_stratified_box_without_noise_stays_at_rest(uct, shape):
    end = uct.figures(f"shearing-box {shape} --stratified --sound-speed 1 --length-z 6 "
                      "--perturbation 0 --t-end 2")
    assert end["kinetic_energy"] < 1e-25 and end["min_density"] < 0.02
