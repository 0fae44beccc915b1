"""--order 5: its defaults, initial files, snapshots and refusals."""
import math
import os

import h5py
import numpy as np
import pytest

needs_mpi = pytest.mark.skipif("UCT_MPIEXEC" not in os.environ, reason="needs MPI")


def write_layers(uct, cells):
    """A steady, force-free field of three components, oblique to the grid."""
    faces = np.linspace(0, 1, cells + 1)
    centres = (faces[1:] + faces[:-1]) / 2

    def phase(x, y):
        return 2 * np.pi * np.add.outer(y, x)

    uct.write_initial((faces, faces), {
        "density": np.ones((cells, cells)), "pressure": np.full((cells, cells), 0.1),
        "potential_z": np.cos(phase(faces, faces)) / (2 * np.pi * np.sqrt(2)),
        "field_z": np.cos(phase(centres, centres))})
    return -np.sin(phase(centres, centres)) / np.sqrt(2)


@pytest.mark.parametrize("cells", ["{0},{1}", "{0},{1},{1}"])
def test_the_alfven_wave_converges_at_fifth_order(uct, cells):
    wave = "alfven-wave --order 5 --t-end 0.25 --cells "
    coarse, fine = (uct.figures(wave + cells.format(2 * n, n)) for n in (8, 16))
    assert math.log2(coarse["l1_error"] / fine["l1_error"]) > 4.7
    assert (fine["settings"]["reconstruction"], fine["settings"]["stepper"]) == ("mp5", "rk4")


@pytest.mark.parametrize("sides", ["periodic,periodic", "outflow,outflow"])
def test_a_potential_in_a_file_gives_a_field_of_high_order(uct, sides):
    errors = []
    for cells in (16, 32):
        exact = write_layers(uct, cells)
        uct.run(f"from-file --initial in.h5 --gamma 2 --t-end 1 --steps 0 --order 5 "
                f"--boundaries {sides} --output run{cells}")
        # The boundaries decide the field of the two cells beside them, but not their pressure.
        assert uct.cells(f"run{cells}", "pressure") == pytest.approx(0.1, rel=1e-6)
        errors.append(np.abs(uct.cells(f"run{cells}", "field_x")[0] - exact)[:, 2:-2].max())
    assert errors[0] > 25 * errors[1]


def test_a_potential_in_a_file_does_not_thread_the_walls(uct):
    faces = np.linspace(0, 1, 9)
    ones = np.ones((8, 8))
    arch = np.sinh(faces) * (1 - faces)
    uct.write_initial((faces, faces), {"density": ones, "pressure": ones,
                                       "potential_z": np.outer(arch, arch)})
    uct.run("from-file --initial in.h5 --gamma 2 --t-end 1 --steps 0 --order 5 --output run "
            "--boundaries reflecting,reflecting")
    field = uct.last("run", "state")["field_x"][0]
    assert not field[:, [0, -1]].any() and field[:, 1].any()


def test_a_field_on_faces_that_varies_along_itself_draws_a_warning(uct):
    faces = np.linspace(0, 1, 9)
    centres = (faces[1:] + faces[:-1]) / 2
    ones = np.ones((8, 8))
    uct.write_initial((faces, faces), {
        "density": ones, "pressure": ones,
        "field_x": np.sin(2 * np.pi * np.add.outer(centres, faces)),
        "field_y": -np.sin(2 * np.pi * np.add.outer(faces, centres))})
    done = uct.call("from-file --initial in.h5 --gamma 2 --t-end 0.01 --order 5 --no-output")
    assert done.returncode == 0 and "give potential_x" in done.stderr


RUNS = ["orszag-tang --cells 16,12 --viscosity 0.01", "blast --cells 24,24 --precision single",
        "rotor --cells 16,16 --boundaries inflow:outflow,reflecting",
        "rayleigh-taylor --cells 12,16 --field 0.1",
        "shearing-box --cells 12,8,12 --eos ideal --stratified --beta 10"]


@pytest.mark.parametrize("arguments", RUNS)
def test_a_restart_is_bitwise_identical(uct, arguments):
    whole = uct.figures(f"{arguments} --order 5 --steps 6")
    uct.run(f"{arguments} --order 5 --steps 3 --output first")
    snapshot = uct.snapshots("first")[-1]
    with h5py.File(snapshot) as file:
        assert file.attrs["order"] == 5
    assert uct.figures(f"--restart {snapshot} --steps 6")["state_hash"] == whole["state_hash"]
    assert "cannot change order from 5 to 2" in uct.refusal(f"--restart {snapshot} --order 2")


@needs_mpi
@pytest.mark.parametrize("arguments", [
    *RUNS, "from-file --initial in.h5 --gamma 2 --t-end 1",
    "from-file --initial in.h5 --gamma 2 --t-end 1 --boundaries outflow,inflow"])
def test_ranks_change_no_bit(uct, arguments):
    write_layers(uct, 16)
    hashes = {uct.figures(f"{arguments} --order 5 --steps 4", ranks)["state_hash"]
              for ranks in (None, 4)}
    assert len(hashes) == 1


@pytest.mark.parametrize("arguments, words", [
    ("rotor --stepper rk2", "rk4 or rk3"), ("rotor --stepper hancock", "hancock"),
    ("rotor --reconstruction ppm", "MP5 or WENO-Z"), ("rotor --emf ct-contact", "CT-Contact"),
    ("rotor --energy-correction", "energy correction"), ("torus", "uniform Cartesian"),
    ("--restart {data}/snapshot-v1.h5", "cannot change order from 2 to 5")])
def test_what_it_lacks_is_refused(uct, arguments, words):
    assert words in uct.refusal(f"{arguments.format(data=uct.data)} --order 5 --no-output")


def test_it_warns_that_an_atmosphere_is_not_balanced(uct):
    arguments = "rayleigh-taylor --cells 12,16 --steps 1 --no-output"
    assert "no well-balanced scheme" in uct.call(arguments + " --order 5").stderr
    assert "well-balanced" not in uct.call(arguments).stderr
