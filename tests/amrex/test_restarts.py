"""Checkpoints: bitwise restarts, those of earlier releases, and runs that are cut short."""
import json
import re
import signal
import subprocess

import numpy as np
import pytest
from pytest import approx

SMALL = "problem=blast amr.n_cell=16 16 "


def without_timing(figures):
    return {name: value for name, value in figures.items() if name != "seconds"}


@pytest.mark.parametrize("inputs", [
    "problem=blast amr.n_cell=32 32 threshold=0.5 regrid_every=3 amr.n_error_buf=1 cfl=0.3 "
    "boundaries=reflecting inflow:diode gamma=1.4 amr.max_grid_size=16 reconstruction=ppm",
    "problem=rayleigh-taylor amr.n_cell=16 32 perturbation=0.5 stepper=hancock viscosity=0.1 "
    "geometry.prob_hi=2 1 amr.n_error_buf=0 threshold=0.25",
    "problem=rotor amr.n_cell=32 32 amr.blocking_factor=4 geometry.is_periodic=1 0 "
    "amr.refinement_indicators=j amr.j.field_name=vorticity amr.j.value_greater=10 30 "
    "min_pressure=0.9",
    "problem=from-file initial=in.h5 sound_speed=1 t_end=1 boundaries=inflow:outflow periodic "
    "amr.blocking_factor=4 amr.n_error_buf=0 threshold=0.3"])
@pytest.mark.parametrize("step", [6, 8])
def test_a_restart_needs_no_inputs_and_is_bitwise_identical(amr, inputs, step):
    amr.write_initial(16, velocity_x=lambda x, y: 2, density=lambda x, y: 1.2 + np.sin(6 * y + x))
    whole = amr.run(f"{inputs} max_steps=20 amr.check_int={step} history_every=1e-3 output=whole")
    (amr.folder / "in.h5").unlink()
    rest = amr.run(f"amr.restart=whole/chk{step:06} max_steps=20 output=rest")
    assert whole["levels"] == 3 and len(set(amr.history("whole")["cells"])) > 1
    assert without_timing(rest) == without_timing(whole)
    for name in ("history.csv", "chk000020/Level_2/part1_D_00000"):
        assert len({(amr.folder / run / name).read_bytes() for run in ("whole", "rest")}) == 1


def test_a_restart_is_bitwise_identical_in_3d(amr):
    whole = amr.run("problem=field-loop amr.n_cell=16 8 8 amr.max_level=1 amr.blocking_factor=4 "
                    "max_steps=10 amr.check_int=5 output=whole", dimensions=3)
    rest = amr.run("restart=whole/chk000005 max_steps=10", dimensions=3)
    assert without_timing(rest) == without_timing(whole)
    assert "use uct-amrex-3d" in amr.refusal("restart=whole/chk000005")


def test_a_restart_goes_on_in_its_folder_and_may_change_the_scheme_and_the_levels(amr):
    amr.run(SMALL + "amr.max_level=1 max_steps=4 output=run")
    rows = amr.history("run")
    done = amr.call("restart=run/chk000004 max_steps=8 amr.max_level=2 riemann=hll")
    assert amr.figures_in(done.stdout)["levels"] == 3
    assert (amr.history("run")[:len(rows)] == rows).all() and amr.history("run")["steps"][-1] > 4
    assert amr.names("run/h*") == ["history.csv"]
    header = json.loads((amr.folder / "run/chk000008/Header").read_text())
    assert header["settings"]["riemann"] == "hll"


@pytest.mark.parametrize("inputs, cause", [
    ("problem=rotor", "is of problem=blast"), ("amr.n_cell=32 32", "cannot change amr.n_cell"),
    ("inner_pressure=3", "cannot change inner_pressure"), ("amr.max_level=1", "amr.max_level=2"),
    ("boundaries=outflow outflow", "cannot change boundaries"),
    ("geometry.prob_hi=1 1", "cannot change geometry.prob_hi"),
    ("geometry.is_periodic=0 1", "cannot change geometry.is_periodic"),
    ("reconstruction=mp5", "amr.blocking_factor"),
    ("amr.blocking_factor=16", "keep those of the first run")])
def test_a_restart_refuses_what_would_change_the_meaning_of_its_state(amr, inputs, cause):
    amr.run(SMALL + "max_steps=1 amr.blocking_factor=4 output=run")
    assert cause in amr.refusal(f"restart=run/chk000001 {inputs}")


@pytest.mark.parametrize("name, spoil, cause", [
    ("Header", None, "not a whole checkpoint"),
    ("Header", lambda data: data[:200], "Header is damaged"),
    ("Header", lambda data: data.replace(b"checkpoint-2", b"checkpoint-3"), "later uct-amrex"),
    ("Level_1/part1_H", None, "Level_1/part1"),
    ("Level_1/part0_D_00000", lambda data: data[:-99], "Level_1/part0"),
    ("Level_2/part0_D_00000", lambda data: data[:500] + b"?!" + data[502:], "hash")])
def test_a_damaged_checkpoint_is_refused(amr, name, spoil, cause):
    amr.run(SMALL + "max_steps=1 output=run")
    path = amr.folder / "run/chk000001" / name
    path.write_bytes(spoil(path.read_bytes())) if spoil else path.unlink()
    assert cause in amr.refusal("restart=run/chk000001")


@pytest.mark.parametrize("commit", ["27b6de6", "c9a435b"])
def test_a_checkpoint_of_version_1_goes_on_to_the_figures_of_its_own_release(amr, commit):
    end = amr.run(f"restart={amr.root}/tests/amrex/data/checkpoint-{commit} amr.max_level=1 "
                  "amr.blocking_factor=4 amr.n_error_buf=0 regrid_every=2")
    released = dict(time=1, steps=72, regrids=35, levels=1, cell_steps=10272, repairs=0,
                    magnetic_energy_ratio=0.095510766773916247, l1_error=0.00014519655477487561)
    assert {name: end[name] for name in released} == approx(released, rel=1e-12, abs=0)
    assert max(end["max_div_b"], end["drift_of_totals"]) < 1e-14


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_saves_a_checkpoint(amr, number):
    inputs = "amr.n_cell=16 16 amr.max_level=1 t_end=1e4 "
    process = subprocess.Popen(amr.command(inputs + "output=run history_every=0.1"), text=True,
                               cwd=amr.folder, env=amr.environment, stdout=subprocess.PIPE,
                               stderr=subprocess.PIPE)
    try:
        history = amr.folder / "run/history.csv"
        while not history.exists() or history.read_text().count("\n") < 4:
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.02)
        process.send_signal(number)
        printed, said = process.communicate(timeout=60)
    finally:
        process.kill()
    stopped = amr.figures_in(printed)
    assert process.returncode == 128 + number and stopped["status"] == "interrupted"
    steps = f"max_steps={stopped['steps'] + 5:.0f}"
    rest = amr.run(re.search(r"restart=\S+", said)[0] + " " + steps)
    assert rest["state_hash"] == amr.run(inputs + steps)["state_hash"]


def test_the_wall_clock_limit_saves_a_checkpoint(amr):
    stopped = amr.run("amr.n_cell=16 16 t_end=1e6 max_wall_seconds=0.2 output=run")
    assert stopped["status"] == "interrupted"
    assert amr.run(f"restart={amr.last('run/chk*')} max_steps=0")["state_hash"] == stopped[
        "state_hash"]


def test_a_failure_saves_the_last_good_state(amr):
    done = amr.call("problem=blast amr.n_cell=32 32 amr.max_level=1 gamma=1.4 field=100 "
                    "inner_pressure=1000 t_end=0.001 flux_correction=false output=run")
    assert done.returncode == 1 and amr.figures_in(done.stdout)["status"] == "failed"
    assert "pressure is" in done.stderr and "Try flux_correction with" in done.stderr
    saved = re.search(r"last good state is in (\S+)", done.stderr)[1]
    end = amr.run(f"restart={saved} flux_correction=true")
    assert end["time"] == 0.001 and end["repairs"] > 0


def test_the_energy_radiated_closes_the_budget_across_levels_and_a_restart(amr):
    (amr.folder / "table").write_text("0.05 1\n1 10\n100 300\n")
    amr.run(SMALL + "cooling=table energy_correction=0 max_steps=5 history_every=1e-9 output=run")
    (amr.folder / "table").unlink()
    end = amr.run("restart=run/chk000005 max_steps=10")
    start = amr.history("run")["energy"][0]
    assert end["levels"] > 1 and end["energy_radiated"] > 1e-6 * start
    assert end["energy"] + end["energy_radiated"] - end["energy_added"] == approx(start, rel=1e-12)
