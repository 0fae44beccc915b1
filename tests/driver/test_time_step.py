"""A run whose time step cannot reach the end stops, and says why."""
import os

import h5py
import numpy as np
import pytest

needs_mpi = pytest.mark.skipif("UCT_MPIEXEC" not in os.environ, reason="no MPI")
FROM_FILE = "from-file --initial in.h5 --gamma 1.4 --t-end 1"


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=needs_mpi)])
def test_a_stalled_run_names_the_cell_and_the_term(uct, ranks):
    """Cell 11 is so thin that sound crosses it in 1e-14."""
    faces = np.insert(np.arange(16.0), 12, 11 + 1e-14) - 11
    uct.write_initial([faces], dict.fromkeys(("density", "pressure"), np.ones(16)))
    text = uct.refusal(f"{FROM_FILE} --output run", ranks)
    for part in ("at time", "cannot reach", "it is set by waves in cell (11, 0, 0)"):
        assert text.count(part) == 1
    assert uct.snapshots("run")[-1].name in text


@pytest.mark.parametrize("term", ["viscosity", "resistivity"])
def test_diffusion_is_named_too(uct, term):
    text = uct.refusal(f"alfven-wave --cells 16 --{term} 1e12 --diffusion-stepping explicit")
    assert f"it is set by {term} in cell" in text


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_stalled_run_saves_what_as_many_steps_give(uct, precision):
    run = f"shock-tube --cells 64 --t-end 1e12 --history-every 1e-9 --precision {precision}"
    assert "give --steps" in uct.refusal(f"{run} --output stalled")
    with h5py.File(uct.snapshots("stalled")[-1]) as file:
        saved = dict(file.attrs)
        assert file["history/steps"][-1] == saved["steps"]
    end = uct.run(f"{run} --steps {saved['steps']} --output counted")
    assert (end["time"], end["state_hash"]) == (saved["time"], saved["state_hash"])
    assert len({(uct.folder / name / "history.csv").read_text()
                for name in ("stalled", "counted")}) == 1
    more = saved["steps"] + 300
    assert uct.figures(f"--restart {uct.snapshots('stalled')[-1]} --steps {more}")["steps"] == more


@pytest.mark.parametrize("gap, cells", [(0.05, 30), (np.pi / 66, 32)])
def test_a_ghost_across_the_axis_does_not_shorten_the_step(uct, gap, cells):
    radii, angles = np.linspace(1, 2, 9), np.linspace(gap, np.pi - gap, cells + 1)
    uct.write_initial([radii, angles], dict.fromkeys(("density", "pressure"), np.ones((cells, 8))))
    end = uct.figures(f"{FROM_FILE} --geometry spherical --boundaries reflecting,reflecting")
    # C is 0.4, and the cells at the inner radius are the narrowest.
    dt = 2 * 0.4 / np.sqrt(1.4) / (8 + 1 / (1.0625 * (angles[1] - angles[0])))
    assert end["dt"] == pytest.approx(dt, rel=1e-3) and end["steps"] == np.ceil(1 / dt)


@needs_mpi
def test_rkl2_takes_the_same_steps_on_any_number_of_ranks(uct):
    run = "alfven-wave --cells 64 --viscosity 0.1 --diffusion-stepping rkl2 --steps 3"
    alone, shared = uct.figures(run), uct.figures(run, 2)
    assert (alone["time"], alone["state_hash"]) == (shared["time"], shared["state_hash"])
