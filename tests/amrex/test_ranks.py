"""Several ranks. Most of these need an AMReX that was built with MPI."""
import os
import re
from pathlib import Path

import pytest
from pytest import approx

HAS_MPI = bool(re.search(r"set\(AMReX_MPI +(ON|YES|TRUE|1)\)",
                         (Path(os.environ["UCT_AMREX_DIR"]) / "AMReXConfig.cmake").read_text()))
pytestmark = pytest.mark.skipif("UCT_MPIEXEC" not in os.environ, reason="built without MPI")
with_mpi = pytest.mark.skipif(not HAS_MPI, reason="this AMReX has no MPI")


@pytest.mark.skipif(HAS_MPI, reason="this AMReX has MPI")
def test_an_amrex_without_mpi_refuses_several_ranks(amr):
    assert "AMReX has 1 of the 2 ranks" in amr.refusal("max_steps=1", ranks=2)


@with_mpi
@pytest.mark.parametrize("inputs", [
    "problem=orszag-tang amr.n_cell=32 32 t_end=2",
    "problem=blast amr.n_cell=32 32 boundaries=reflecting inflow:diode reconstruction=mp5 "
    "t_end=0.15",
    "problem=blast amr.n_cell=32 32 gamma=1.4 field=100 inner_pressure=1000 t_end=0.001 "
    "min_density=0.5",
    "problem=rayleigh-taylor amr.n_cell=16 32 perturbation=0.5 t_end=0.3 stepper=hancock "
    "viscosity=0.05 diffusion_stepping=rkl2",
    "problem=field-loop amr.n_cell=16 8 amr.max_level=1"])
def test_ranks_agree_bitwise_and_can_change_at_a_restart(amr, inputs):
    one = amr.run(inputs + " amr.check_int=20 output=one")
    two = amr.run(inputs + " amr.check_int=20 output=two", ranks=2)
    for other in (two, amr.run("restart=one/chk000020", ranks=3),
                  amr.run("restart=two/chk000020")):
        for name in ("state_hash", "steps", "cell_steps", "repairs", "max_div_b", "min_pressure"):
            assert other[name] == one[name]
        assert other["energy"] == approx(one["energy"], rel=1e-14)


@with_mpi
def test_a_refusal_is_given_once(amr):
    assert amr.refusal("treshold=1", ranks=2).count("unknown input") == 1
