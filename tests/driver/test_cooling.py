"""Cooling in the driver: its tables as people save them, its budget, and restarts."""
import numpy as np
import pytest
from pytest import approx

VORTEX = "orszag-tang --cells 16,16"
TABLE = "--cooling-temperatures 0.25,0.5,1500 --cooling-rates 0.015,0.2,0.1"


def with_table(uct, text):
    (uct.folder / "table").write_bytes(text if isinstance(text, bytes) else text.encode())
    return VORTEX + " --steps 0 --no-output --cooling table"


@pytest.mark.parametrize("text", [
    "0.25 0.015\n0.5 0.2\n1500 0.1",
    "# T, Lambda\r\n\r\n0.25, 1.5e-2 # cold\r\n0.5,0.2\r\n1500 ,0.1,\r\n,,\r\n",
    "Curve of 2009, table 2\nT [K];Lambda\n0,25;0,015\n0,5;0,2\n1500;0,1\n",
    '\ufeff"T","Lambda"\n"0.25","0.015"\n"0.5","0.2"\n"1500","0.1"\n',
    "T\tL\n0.25\t0.015\n0.5\t0.2\n1500\t0.1\n".encode("utf-16"),
    "! Fortran\n 1.5D+03 1.0D-01\n 5.0D-01 2.0D\u221201\n 2.5d-1 1.5d-2\n",
    "| T | L |\n|---|---|\n| 0.25 | 0.015 |\n| 0.5 | 0.2 |\n| 1500 | 0.1 |\n"])
def test_a_table_opens_in_any_common_form(uct, text):
    settings = uct.run(with_table(uct, text))["settings"]
    assert settings["cooling-temperatures"] == [0.25, 0.5, 1500]
    assert settings["cooling-rates"] == [0.015, 0.2, 0.1]


@pytest.mark.parametrize("text, cause", [
    ("T L\n1 2\n3\n", "line 3 has 1 number,"), ("1 2 3\n4 5 6\n", "line 1 has 3 numbers"),
    ("1 2\n3 x\n", "line 2: 'x'"), ("l 2\n3 4\n5 6\n", "line 1: 'l'"), ("1 2\n3 nan\n", "'nan'"),
    ("1 2\n3 1e999\n", "line 2"), ("4 -22\n5 -21\n", "cooling-logarithms"),
    ("1 0\n2 1\n", "line 1: 0"), ("1 1\n3 1\n2 1\n", "line 3: the temperatures"),
    ("10 1\n1,500 2\n", "line 2: the comma"), ("1 1\n", "only row"), ("T L\n", "no rows"),
    ("lambda T\n1 1\n2 2\n", "must be column 2")])
def test_a_bad_table_is_refused_with_its_line(uct, text, cause):
    assert cause in uct.refusal(with_table(uct, text))


def test_cooling_needs_an_ideal_gas_and_a_whole_table(uct):
    assert "ideal gas" in uct.refusal(f"linear-wave --eos isothermal --no-output {TABLE}")
    assert "both" in uct.refusal(f"{VORTEX} --no-output --cooling-rates 1,2")


def test_a_restart_needs_no_file_and_the_budget_closes(uct):
    (uct.folder / "table").write_text("0.25 0.015\n0.5 0.2\n1500 0.1\n")
    (uct.folder / "run.toml").write_text('cooling = "table"\ncooling_floor = 0.3\n')
    whole = uct.run(f"{VORTEX} --config run.toml --steps 8 --no-output")
    uct.run(f"{VORTEX} --config run.toml --steps 3 --output first")
    (uct.folder / "table").unlink()
    rest = uct.run(f"--restart {uct.snapshots('first')[-1]} --steps 8 --output rest")
    for name in ("state_hash", "energy_radiated"):
        assert rest[name] == whole[name]
    rows = np.genfromtxt(uct.folder / "rest/history.csv", delimiter=",", names=True)
    assert rows["energy_radiated"][-1] > 0.1 * rows["energy"][0]
    assert rows["energy"] + rows["energy_radiated"] == approx(rows["energy"][0], rel=1e-13)


def test_a_restart_can_turn_cooling_on(uct):
    before = uct.run(f"{VORTEX} --steps 3 --output run")
    uct.run(f"--restart {uct.snapshots('run')[-1]} --steps 6 --output run {TABLE}")
    rows = np.genfromtxt(uct.folder / "run/history.csv", delimiter=",", names=True)
    assert ((rows["energy_radiated"] > 0) == (rows["time"] > before["time"])).all()
    assert rows["energy"] + rows["energy_radiated"] == approx(rows["energy"][0], rel=1e-13)
