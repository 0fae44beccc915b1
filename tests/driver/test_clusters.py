import fcntl
import os
import resource
import subprocess
import sys

import pytest

SMALL = "orszag-tang --cells 16,16 --steps 2"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs LD_PRELOAD or CPU masks")


@on_linux
@pytest.mark.parametrize("errno", [37, 524])
def test_snapshots_need_no_file_locks(uct, errno):
    source = f'#include <cerrno>\nextern "C" int flock(int, int) {{ errno = {errno}; return -1; }}'
    shim = uct.folder / "no_locks.so"
    subprocess.run(["c++", "-shared", "-fPIC", "-xc++", "-", "-o", shim], input=source, text=True,
                   check=True)
    env = os.environ | {"LD_PRELOAD": str(shim)}
    assert uct.call(SMALL + " --output run", env=env).returncode == 0
    assert uct.call(f"--restart {uct.snapshots('run')[-1]} --steps 3", env=env).returncode == 0
    assert len(uct.snapshots("run")) == 2


def test_a_snapshot_that_another_program_has_locked_still_opens(uct):
    uct.run(SMALL + " --output run")
    with open(uct.snapshots("run")[-1], "rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert uct.run(f"--restart {held.name} --steps 3")["steps"] == 3


def test_a_folder_that_cannot_take_a_snapshot_is_found_before_the_first_step(uct):
    cause = uct.refusal("orszag-tang --cells 64,64 --t-end 1e9 --output run",
                        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5,) * 2))
    assert "cannot write a snapshot" in cause and "File too large" in cause
    assert not list((uct.folder / "run").iterdir())


@pytest.mark.parametrize("variables", [
    {"PMI_ID": "1"}, {"PALS_RANKID": "3"}, {"PALS_RANKID": "0", "PALS_LOCAL_SIZE": "4"},
    {"SLURM_PROCID": "1", "SLURM_NTASKS": "2"}, {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "2"},
    {"SLURM_PROCID": "0", "SLURM_NTASKS": "2", "SLURM_STEP_ID": "0"},
])
def test_copies_that_mpi_has_not_joined_are_refused(uct, variables):
    cause = uct.refusal(SMALL, env=os.environ | variables)
    assert any(f"{name}={value}" in cause for name, value in variables.items())
    assert not (uct.folder / "out").exists()


@pytest.mark.parametrize("variables", [
    {"SLURM_PROCID": "0", "SLURM_NTASKS": "8"},
    {"SLURM_PROCID": "0", "SLURM_NTASKS": "8", "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "1"},
])
def test_a_lone_run_inside_a_batch_job_goes_ahead(uct, variables):
    assert uct.call(SMALL + " --no-output", env=os.environ | variables).returncode == 0


@on_linux
def test_threads_keep_to_the_cpu_mask(uct):
    env = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"}
    one_core = {min(os.sched_getaffinity(0))}
    done = uct.call(SMALL + " --no-output", env=env,
                    preexec_fn=lambda: os.sched_setaffinity(0, one_core))
    assert "ranks x threads = 1 x 1" in done.stdout
