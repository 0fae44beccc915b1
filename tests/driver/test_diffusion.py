import numpy as np
import pytest


def linear_growth_rate(eta, k=0.5, cs=1.0, cells=200):
    """The tearing rate of Bx = tanh y in an isothermal gas between conducting walls at ±5.

    The density and vx lie between the nodes, which hold vy and the vector potential.
    """
    nodes = 5 * np.sinh(4 * np.linspace(-1, 1, cells + 1)) / np.sinh(4)
    y, middles = nodes[1:-1], (nodes[1:] + nodes[:-1]) / 2
    above, below = np.eye(cells, cells - 1), np.eye(cells, cells - 1, -1)
    to_middles = (above - below) / np.diff(nodes)[:, None]
    to_nodes = (below - above).T / np.diff(middles)[:, None]
    laplacian = to_nodes @ to_middles - k * k * np.eye(cells - 1)

    def current(at):
        return -np.cosh(at)[:, None] ** -2

    def density(at):
        return 1 - current(at) / (2 * cs * cs)

    field, mean = np.tanh(y)[:, None], (above + below) / 2
    cell, node = np.eye(cells), np.eye(cells - 1)
    pull = current(y) * (mean.T @ to_middles) - field * laplacian
    operator = np.block([  # on the density, the two momenta and the potential
        [0 * cell, -k * cell, -to_middles, 0 * mean],
        [cs * cs * k * cell, 0 * cell, 0 * mean, -k * current(middles) * mean],
        [-cs * cs * to_nodes, 0 * mean.T, 0 * node, pull],
        [0 * mean.T, 0 * mean.T, -field / density(y) * node, eta * laplacian]])
    return np.linalg.eigvals(operator).real.max()


def test_the_tearing_mode_grows_as_its_eigenproblem_says(uct):
    end = uct.figures("tearing-mode")
    assert end["growth_rate"] == pytest.approx(linear_growth_rate(1e-3), rel=0.05)


@pytest.mark.parametrize("stepping", ["explicit", "rkl2"])
@pytest.mark.parametrize("option", ["resistivity", "ambipolar", "viscosity"])
def test_each_term_damps_an_alfven_wave_and_keeps_the_energy(uct, option, stepping):
    run = "alfven-wave --cells 64 --t-end 1"
    ideal = uct.figures(run)
    end = uct.figures(f"{run} --{option} 0.002 --diffusion-stepping {stepping}")
    # The energy of the wave decays at the diffusivity times k².
    damping = np.log(ideal["kinetic_energy"] / end["kinetic_energy"])
    assert damping == pytest.approx(0.002 * (2 * np.pi) ** 2, rel=0.02)
    assert abs(end["energy_change"]) < 1e-13


@pytest.mark.parametrize("value", ["-1", "nan", "inf"])
@pytest.mark.parametrize("option", ["resistivity", "ambipolar", "viscosity"])
def test_a_coefficient_that_is_negative_or_not_finite_is_refused(uct, option, value):
    assert option in uct.refusal(f"rotor --{option}={value}")
