import math

import pytest

EMFS = ["arithmetic", "ct-contact", "ct-flux", "uct-rusanov", "uct-hll", "uct-hllc", "uct-hlld",
        "uct-gforce", "uct-roe", "uct-roe-face", "uct-hll-2004", "uct-hll-2007", "uct-hlld-upwind"]
SECOND_ORDER = 1.8


def orders(uct, arguments, dimensions, sizes):
    errors = []
    for n in sizes:
        cells = ",".join(map(str, (n, n // 2, n // 2)[:dimensions]))
        errors.append(uct.figures(f"{arguments} --cells {cells} --history-every 9")["l1_error"])
    return [math.log2(coarse / fine) for coarse, fine in zip(errors, errors[1:])]


@pytest.mark.parametrize("emf", EMFS)
def test_every_emf_is_second_order_in_2d(uct, emf):
    # MP5 leaves extrema alone, so the order is the emf's own even on a coarse grid. A limited slope
    # clips them, and nears second order only on grids like those of the last test.
    for wave in ("linear-wave --wave fast", "linear-wave --wave slow",
                 "linear-wave --wave alfven", "alfven-wave"):
        scheme = f"--emf {emf} --reconstruction mp5 --stepper rk3"
        assert orders(uct, f"{wave} {scheme}", 2, (24, 48))[0] > SECOND_ORDER, wave


@pytest.mark.parametrize("emf", EMFS)
def test_every_emf_is_second_order_in_3d(uct, emf):
    wave = f"linear-wave --wave alfven --t-end 0.25 --emf {emf}"
    assert orders(uct, wave, 3, (32, 64))[0] > SECOND_ORDER


@pytest.mark.parametrize("scheme", [
    *(f"--riemann {name}" for name in ("rusanov", "hll", "hllc", "hlld", "gforce", "roe")),
    *(f"--reconstruction {name} --stepper rk3" for name in ("plm-vanleer", "ppm", "wenoz", "mp5")),
    "--eos isothermal --riemann roe", "--eos isothermal", "--wave entropy",
])
def test_every_base_scheme_is_second_order(uct, scheme):
    assert orders(uct, f"linear-wave {scheme}", 1, (128, 256))[0] > SECOND_ORDER


@pytest.mark.parametrize("emf", EMFS)
def test_linear_reconstruction_is_second_order_in_2d(uct, emf):
    wave = f"linear-wave --wave slow --t-end 0.05 --emf {emf}"
    assert min(orders(uct, wave, 2, (64, 128, 256))) > SECOND_ORDER


def test_vl2_has_the_error_of_athena(uct):
    """Athena++ 24.0 gives 5.973e-8 for this wave and grid, with the same scheme."""
    end = uct.figures("linear-wave --cells 64,32,32 --stepper vl2 --reconstruction plm-vanleer "
                      "--emf ct-contact")
    assert end["l1_error"] == pytest.approx(5.973e-8, rel=0.01)
