"""Each input acts, or is refused by name before the first step."""
import os
import re
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from pytest import approx

SMALL = "problem=blast amr.n_cell=32 32 "
ONE = "amr.refinement_indicators=a "


@pytest.mark.parametrize("inputs, cause", [
    ("treshold=0.1", "did you mean threshold?"), ("amr.plot_itn=3", "did you mean amr.plot_int?"),
    ("max_level=1", "did you mean amr.max_level?"), ("amrex.verbos=1", "amrex.verbos"),
    ("amr.subcycling_mode=Auto", "amr.subcycling_mode"), ("rim_speed=1", "rim_speed"),
    ("picture=density", "picture"), ("amr.a.value_greater=1", "amr.a.value_greater"),
    ("t_end=nan", "t_end must be a finite number"), ("stop_time=-1", "stop_time must be at least"),
    ("cfl=0.3 0.2", "cfl takes one value"), ("cfl=0,3", "cfl must be a finite number"),
    ("max_steps=1.5", "max_steps must be a whole number"), ("riemann=hlle", "riemann 'hlle'"),
    ("flux_correction=2", "flux_correction"), ("t_end=1 stop_time=2", "stop_time and t_end"),
    ("threshold=-1", "threshold"), ("density_floor=1", "density_floor and pressure_floor"),
    ("problem=vortex", "unknown problem 'vortex'"), ("problem=torus", "curved"),
    ("problem=shearing-box", "shearing-box"), ("problem=tearing-mode", "stretched"),
    ("geometry=spherical", "geometry must be cartesian"), ("geometry.coord_sys=1", "coord_sys"),
    ("precision=single", "precision"), ("energy_correction=1", "energy_correction"),
    ("boundaries=axis:outflow periodic", "axis"), ("boundaries=outflow", "boundaries"),
    ("stepper=hancock reconstruction=ppm", "hancock"),
    ("geometry.is_periodic=0 0", "geometry.is_periodic"),
    ("geometry.is_periodic=1 1 boundaries=outflow periodic", "geometry.is_periodic"),
    ("geometry.prob_hi=-1 1", "geometry.prob_hi"), ("geometry.prob_lo=0", "geometry.prob_lo"),
    ("problem=field-loop geometry.prob_hi=0.1 1", "both ends of a periodic axis"),
    ("amr.n_cell=8 8 8", "use uct-amrex-3d"), ("amr.n_cell=30 32", "blocking_factor"),
    ("amr.n_cell=1e6 1e6", "memory"), ("amr.n_cell=4096 4096 amr.max_level=20", "amr.max_level"),
    ("amr.max_level=-1", "amr.max_level"), ("amr.ref_ratio=2 4", "amr.ref_ratio"),
    ("amr.max_grid_size=7", "amr.max_grid_size"),
    ("amr.max_grid_size=32 32 33", "amr.max_grid_size"),
    ("amr.max_grid_size=2", "amr.max_grid_size"), ("amr.blocking_factor=2", "amr.blocking_factor"),
    ("amr.blocking_factor=4 reconstruction=mp5", "amr.blocking_factor"),
    ("amr.check_input=0", "amr.check_input"), ("amr.restart=nowhere", "nowhere"),
    ("problem=from-file gamma=2 t_end=1", "needs initial"),
    (ONE, "amr.a.value_greater"), (ONE + "amr.a.value_less=1", "amr.a.field_name"),
    (ONE + "amr.a.field_name=heat", "amr.a.field_name 'heat'"),
    (ONE + "amr.a.field_name=density amr.a.value_less=1 amr.a.value_greater=2", "second test"),
    (ONE + "amr.a.in_box_lo=0 0", "amr.a.in_box_hi"),
    (ONE + "amr.a.in_box_lo=1 0 amr.a.in_box_hi=2 1", "hold none of the box"),
    ("output=/dev/null/run", "cannot make the output folder"), ("-- cfl=0.1", "'--'")])
def test_bad_input_is_refused_by_name(amr, inputs, cause):
    assert cause in amr.refusal(SMALL + inputs)


def test_a_flag_or_a_missing_inputs_file_is_refused(amr):
    assert "name=value" in amr.refusal("--cfl 0.3")
    assert "missing.inputs" in amr.refusal("missing.inputs")


def test_an_initial_file_must_fit_the_mesh(amr):
    inputs = "problem=from-file initial=in.h5 gamma=2 t_end=1 "
    amr.write_initial(16)
    assert "amr.n_cell must be the initial file's 16,16" in amr.refusal(inputs + "amr.n_cell=32 32")
    assert "geometry.prob_hi" in amr.refusal(inputs + "geometry.prob_hi=2 2")
    assert "initial file is 2D" in amr.refusal(inputs, dimensions=3)
    with h5py.File(amr.folder / "in.h5", "r+") as file:
        file["faces/x"][...] = np.linspace(1, 2, 17)**2
    assert "stretched" in amr.refusal(inputs)


@pytest.mark.parametrize("inputs, idle", [
    ("amr.max_level=0 threshold=1 output=run", "threshold"),
    ("output=none amr.plot_int=1", "amr.plot_int"),
    ("save_every=1 amr.plot_int=2 amr.check_int=2 output=run", "save_every"),
    ("gforce_omega=0.1 output=run", "gforce_omega")])
def test_an_input_that_other_inputs_leave_idle_draws_a_warning(amr, inputs, idle):
    said = amr.call(f"{SMALL} max_steps=1 {inputs}").stderr
    assert re.findall(r"warning: (\S+) has no effect", said) == [idle]


@pytest.mark.parametrize("inputs, figure, value", [
    ("max_step=3", "steps", 3), ("max_step=-1 stop_time=0.002", "time", 0.002),
    ("t_end=my.span/4 my.span=0.01", "time", 0.0025),
    ("max_steps=9 amr.regrid_int=2", "regrids", 4),
    ("""max_steps=1 'amr.restart=""'""", "steps", 1),
    ("max_steps=9 regrid_every=0", "regrids", 0), ("t_end=0 amr.max_level=1", "levels", 2),
    ("t_end=0 threshold=100", "levels", 1), ("t_end=0 geometry.prob_hi=1.5 1", "mass", 3),
    ("problem=rotor t_end=0.01 geometry.is_periodic=1 1", "drift_of_totals", 0),
    ("t_end=0 amr.max_level=1 amr.n_error_buf=16", "cells", 64**2)])
def test_an_input_acts(amr, inputs, figure, value):
    assert amr.run(SMALL + inputs)[figure] == approx(value, rel=1e-14, abs=1e-14)


def test_the_sizes_of_boxes_act_on_each_level_and_axis(amr):
    amr.run(SMALL + "t_end=0 amr.max_grid_size=16 8 32 amr.max_grid_size_y=32 amr.n_error_buf=9 "
            "amr.blocking_factor=8 8 16 output=run")
    sizes = [np.diff(amr.boxes("run/plt000000", level), axis=1)[:, 0] + 1 for level in range(3)]
    assert (sizes[0] == (16, 32)).all() and (sizes[1][:, 0] == 8).all()
    assert (sizes[2] % 16 == 0).all()


@pytest.mark.parametrize("encoding, ending", [("utf-8", "\n"), ("utf-8-sig", "\r\n"),
                                              ("utf-16", "\r\n")])
def test_the_command_line_overrides_an_inputs_file(amr, encoding, ending):
    text = ("problem =\xa0rotor  # spins\nmax_step = 5\n#if (AMREX_SPACEDIM == 2)\n"
            "amr.n_cell = 16 24\n#else\namr.n_cell = 8 8 8\n#endif\namr.max_level = 0\n")
    (amr.folder / "inputs").write_bytes(text.replace("\n", ending).encode(encoding))
    end = amr.run("inputs max_step=2")
    assert (end["steps"], end["cells"], end["max_density"] > 5) == (2, 16 * 24, True)


# From the uct-amrex of commit c9a435b, when it had its own four problems.
@pytest.mark.parametrize("inputs, dimensions, released", [
    ("amr.n_cell=16 16", 2,
     dict(steps=160, regrids=39, cell_steps=627200,
          magnetic_energy_ratio=1.27310473)),
    ("problem=blast amr.n_cell=16 16", 2,
     dict(steps=63, regrids=15, cell_steps=199168,
          magnetic_energy_ratio=1.07239677)),
    ("problem=field-loop amr.n_cell=32 16", 2,
     dict(steps=447, regrids=111, cell_steps=1231872,
          magnetic_energy_ratio=0.831621035, l1_error=4.6989269e-05)),
    ("problem=fast-wave amr.n_cell=32 16", 2,
     dict(steps=281, regrids=70, cell_steps=1931200,
          magnetic_energy_ratio=1, l1_error=5.03984947e-08)),
    ("problem=field-loop max_steps=3 threshold=0.9", 2,
     dict(steps=3, regrids=0, cell_steps=49152,
          magnetic_energy_ratio=0.993264262)),
    ("problem=field-loop amr.n_cell=16 8 8 amr.max_level=1", 3,
     dict(steps=112, regrids=27, cell_steps=487424,
          magnetic_energy_ratio=0.106768833, l1_error=5.14571672e-05)),
    ("problem=fast-wave amr.n_cell=16 8 8 amr.max_level=1", 3,
     dict(steps=44, regrids=10, cell_steps=159744,
          magnetic_energy_ratio=1, l1_error=9.93964504e-07))])
def test_the_released_problems_keep_their_figures(amr, inputs, dimensions, released):
    end = amr.run(inputs, dimensions=dimensions)
    assert {name: end[name] for name in released} == approx(released, rel=1e-6, abs=0)
    assert max(end["max_div_b"], end["drift_of_totals"]) < 1e-14 and end["seconds"] > 0


def test_the_manual_has_every_input_of_the_mesh_and_its_example_runs(amr):
    page = (amr.root / "docs/amrex.md").read_text()
    text = amr.call("--help").stdout
    for name in re.findall(r"^  ([\w.]+)", text[text.index("Mesh:"):], re.MULTILINE):
        assert f"`{re.sub('_[xy]$', '', name)}`" in page
    (amr.folder / "inputs").write_text(re.search(r"```ini\n(.*?)```", page, re.DOTALL)[1])
    done = amr.call("inputs max_steps=2")
    assert amr.figures_in(done.stdout)["levels"] == 3 and "warning" not in done.stderr


@pytest.mark.parametrize("setting, value, cause", [
    ("PRECISION", "SINGLE", "single precision"), ("GPU_BACKEND", "CUDA", "for CUDA"),
    ("SPACEDIM", "1", "is 1D")])
def test_cmake_says_why_it_skips_an_amrex(amr, setting, value, cause):
    """On the real package file, with one of its settings changed."""
    package = amr.folder / "AMReX"
    package.mkdir()
    shutil.copy(amr.package / "AMReXConfigVersion.cmake", package)
    text, count = re.subn(rf"set\(AMReX_{setting} .*\)", f"set(AMReX_{setting} {value})",
                          (amr.package / "AMReXConfig.cmake").read_text())
    assert count == 1
    (package / "AMReXConfig.cmake").write_text(
        text.replace("${CMAKE_CURRENT_LIST_DIR}", str(amr.package)))
    (amr.folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(trial C CXX)\n"
        f"add_library(uct_driver INTERFACE)\nadd_subdirectory({amr.root}/examples/amrex amrex)\n")
    done = subprocess.run([os.environ["UCT_CMAKE"], "-B", "build", f"-DAMReX_DIR={package}"],
                          cwd=amr.folder, capture_output=True, text=True, check=True)
    assert cause in " ".join(done.stderr.split())


def test_the_command_line_overrides_the_file_under_any_name(amr):
    (amr.folder / "inputs").write_text("""stop_time = 1
        amr.n_cell = 16 16
        amr.refinement_indicators = a
        amr.a.in_box_lo = 0 0
        amr.a.in_box_hi = 1 1""")
    assert amr.run("inputs t_end=0.01")["time"] == 0.01
    done = amr.call("inputs max_step=0 threshold=1e9 amr.refinement_indicators=none output=none")
    assert "amr.a.in_box_lo has no effect" in done.stderr
    assert amr.figures_in(done.stdout)["levels"] == 1


def test_a_point_mass_on_a_cell_of_a_later_level_is_refused(amr):
    amr.write_initial(16)
    with h5py.File(amr.folder / "in.h5", "r+") as file:
        for axis in "xy":
            file["faces"][axis][:] -= 0.5 + 1 / 64
    assert "of level 1" in amr.refusal("problem=from-file initial=in.h5 gamma=1.4 t_end=1 "
                                       "point_mass=0.01 boundaries=reflecting reflecting")
