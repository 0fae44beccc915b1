"""Progress, the history and the plotfiles."""
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

VORTEX = "amr.n_cell=16 16 amr.max_level=1 "


def test_output_by_steps_has_the_names_of_amrex(amr):
    amr.run(VORTEX + "max_steps=7 amr.plot_int=3 amr.check_int=5 amr.plot_file=plots/p output=run")
    assert amr.names("plots/*") == ["p000000", "p000003", "p000006", "p000007"]
    assert amr.names("run/*") == ["chk000000", "chk000005", "chk000007", "history.csv"]
    amr.run(VORTEX + "max_steps=4 save_every=2 amr.plot_int=-1 output=both")
    assert amr.names("both/*0*") == ["chk000000", "chk000002", "chk000004"]


@pytest.mark.parametrize("inputs, series", [
    ("amr.plot_per=0.25", ["plt"]), ("amr.check_per=0.25", ["chk"]),
    ("snapshot_every=0.25", ["plt", "chk"])])
def test_output_by_time_follows_the_first_step_past_it_and_changes_nothing(amr, inputs, series):
    end = amr.run(f"{VORTEX} t_end=0.6 {inputs} history_every=1e-9 output=run")
    times = amr.history("run")["time"]
    assert len(times) == end["steps"] + 1
    steps = np.searchsorted(times, [0, 0.25, 0.5, 0.6])
    for kind in ("plt", "chk"):
        assert amr.names(f"run/{kind}*") == [f"{kind}{step:06}" for step in (
            steps if kind in series else steps[-1:])]
    assert end["state_hash"] == amr.run(VORTEX + "t_end=0.6")["state_hash"]


def test_it_shows_progress_unless_it_is_quiet(amr):
    assert "100%  t = 0.5" in amr.call(VORTEX + "t_end=0.5").stderr
    assert amr.names("out/orszag-tang-amr/h*") == ["history.csv"]
    done = amr.call(VORTEX + "t_end=0.5 quiet=1")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_second_run_loses_nothing_of_the_first(amr):
    amr.run(VORTEX + "max_steps=2 output=run")
    first = (amr.folder / "run/history.csv").read_text()
    amr.run(VORTEX + "max_steps=2 cfl=0.3 output=run")
    assert (amr.folder / "run/history.csv.old.1").read_text() == first
    assert len(amr.names("run/chk000002*")) == len(amr.names("run/plt000002*")) == 2


@pytest.mark.parametrize("dimensions", [2, 3])
def test_yt_finds_velocity_pressure_and_field_on_every_level(amr, dimensions):
    sys.path.insert(0, str(amr.root / "examples"))
    from load_snapshot import with_yt

    amr.run(f"amr.n_cell={dimensions * '16 '} amr.max_level=1 gamma=1.4 t_end=0 output=run "
            f"amr.refinement_indicators=a amr.a.in_box_lo={dimensions * '2 '} "
            f"amr.a.in_box_hi={dimensions * '3 '} "
            f"boundaries=outflow {(dimensions - 1) * 'periodic '}"
            + ("modulation=0" if dimensions == 3 else ""), dimensions=dimensions)
    plain = amr.cells("run/plt000000")
    dataset = with_yt(amr.folder / "run/plt000000")
    data = dataset.all_data()
    x, y, width = plain("x"), plain("y"), plain("dx")
    assert len(set(width)) == 2 and dataset.periodicity[:2] == (False, True)
    assert dataset.gamma == 1.4
    # The field is the mean over each face.
    field = -np.sin(y) * np.sinc(width / 2 / np.pi), np.sin(2 * x) * np.sinc(width / np.pi)
    assert plain(("gas", "velocity_x")) == approx(-np.sin(y))
    assert plain("pressure") == approx(5 / 3) and plain("field_y") == approx(field[1])
    assert data["gas", "velocity_y"].d == approx(np.sin(x))
    assert data["gas", "pressure"].d == approx(5 / 3)
    assert data["gas", "magnetic_field_x"].to("code_magnetic").d == approx(field[0])
    assert data["gas", "plasma_beta"].d == approx(10 / 3 / (field[0]**2 + field[1]**2))


SMALL = "problem=blast amr.n_cell=16 16 amr.max_level=1 output=run "


def test_a_write_that_fails_ends_the_run(amr):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192))

    done = subprocess.run(amr.command(SMALL + "max_step=2"), cwd=amr.folder, text=True,
                          capture_output=True, env=amr.environment, preexec_fn=limit_files)
    assert done.returncode == 1 and "cannot write run/chk000002" in done.stderr
    assert not (amr.folder / "run/chk000002/Header").exists()


def test_a_folder_shows_one_run_and_keeps_the_others(amr):
    amr.run(SMALL + "max_step=6 amr.check_int=2")
    amr.run("restart=run/chk000002 max_step=3 output=run")
    assert amr.names("run/chk??????") == ["chk000000", "chk000002", "chk000003"]
    amr.run(SMALL + "max_step=1")
    assert amr.names("run/???0?????") == ["chk000001", "plt000001"]
    assert len(amr.names("run/chk*.old.*")) == 5


def test_a_restart_takes_new_output_settings_over_stored_ones(amr):
    amr.run(SMALL + "max_step=1 amr.plot_int=7 amr.plot_file=first/p")
    amr.run("restart=run/chk000001 max_step=4 output=next save_every=2")
    assert amr.names("next/plt*") == ["plt000002", "plt000004"]


def test_a_series_can_be_turned_off(amr):
    amr.run(SMALL + "max_step=1 amr.plot_int=-1 amr.check_int=-1")
    assert amr.names("run/*") == ["history.csv"]
    assert "must differ" in amr.refusal(SMALL + "amr.plot_file=a amr.check_file=./a")
