"""Standard problems against published values and against theory. scripts/verify collects the rows that these print."""

import numpy as np
import pytest

import mcmhd

# Ghia, Ghia and Shin, J. Comput. Phys. 48 (1982), tables I and II at Re = 100: u along x = 1/2, and v along y = 1/2
GHIA_U = {
    0.0547: -0.03717, 0.0625: -0.04192, 0.0703: -0.04775, 0.1016: -0.06434, 0.1719: -0.10150,
    0.2813: -0.15662, 0.4531: -0.21090, 0.5: -0.20581, 0.6172: -0.13641, 0.7344: 0.00332,
    0.8516: 0.23151, 0.9531: 0.68717, 0.9609: 0.73722, 0.9688: 0.78871, 0.9766: 0.84123,
}  # fmt: skip
GHIA_V = {
    0.0625: 0.09233, 0.0703: 0.10091, 0.0781: 0.10890, 0.0938: 0.12317, 0.1563: 0.16077,
    0.2266: 0.17507, 0.2344: 0.17527, 0.5: 0.05454, 0.8047: -0.24533, 0.8594: -0.22445,
    0.9063: -0.16914, 0.9453: -0.10313, 0.9531: -0.08864, 0.9609: -0.07391, 0.9688: -0.05906,
}  # fmt: skip


def row(case, what, found):
    print(f"\n| `{case}` | {what} | {found:.2%} |")


def test_the_driven_cavity_has_the_published_centre_lines(produce):
    result = mcmhd.open(produce("solve", "cavity"))
    u, v = (result.mean[name][-1].values for name in ("u1", "u2"))
    middle = slice(len(u) // 2 - 1, len(u) // 2 + 1)
    lines = [(u[:, middle].mean(1), GHIA_U), (v[middle].mean(0), GHIA_V)]
    worst = max(
        abs(np.interp(at, result.mean["x"], line) - value) for line, table in lines for at, value in table.items()
    )
    row("cavity", "Largest gap to the centre lines of Ghia et al., over the lid's speed", worst)
    assert worst < 0.02
    assert result.attrs["mass_drift"] < 1e-13


@pytest.mark.parametrize("order", [1, 2, 4])
def test_a_pulse_of_sound_leaves(produce, order):
    result = mcmhd.open(produce("solve", "verification/outflow_pulse", f"scheme.order={order}"))
    before, after = result.observables["height"]["mean"].values
    row("outflow_pulse", f"What stays behind, over the pulse's height, at order {order}", after / before)
    assert before > 0.002
    assert after < 0.05 * before
    mass = result.history["mass"].values[0]
    assert mass[0] - mass[-1] == pytest.approx(0.001 * np.sqrt(np.pi), rel=0.05)
    assert result.attrs["mass_drift"] < 1e-13


def plateaus_of_collision(speed):
    """(rho, u1, u2, B2) behind the fast shock and in the middle, and the shocks' speeds, for B1 = 1 and p = rho."""

    def flux_through(shock, state):
        rho, u, v, field = state
        mass = rho * (u - shock)
        return np.array([mass, mass * u + rho + field**2 / 2, mass * v - field, (u - shock) * field - v])

    def jumps(x):
        between, middle = x[2:6], (x[6], 0, 0, x[7])
        fast = flux_through(x[0], (1, -speed, 0, 1)) - flux_through(x[0], between)
        return np.r_[fast, flux_through(x[1], between) - flux_through(x[1], middle)]

    x = np.array([1.4, 0.5, 1.2, -0.1, -0.2, 1.3, 1.5, 1.2])
    for _ in range(20):
        x -= np.linalg.solve(np.transpose([(jumps(x + 1e-7 * e) - jumps(x)) / 1e-7 for e in np.eye(8)]), jumps(x))
    assert np.abs(jumps(x)).max() < 1e-12
    return x[2:6], np.array([x[6], 0, 0, x[7]]), x[0], x[1]


@pytest.mark.parametrize("order", [1, 2, 4])
def test_the_shock_tube_has_the_plateaus_of_the_jump_conditions(produce, order):
    result = mcmhd.open(produce("solve", "shock_tube", f"scheme.order={order}"))
    between, middle, fast, slow = plateaus_of_collision(0.5)
    place = result.mean["x"].values / 0.5
    worst = 0
    for exact, start, end in ((middle, 0, slow), (between, slow, fast), ((1, -0.5, 0, 1), fast, 2)):
        inside = abs(place - (start + end) / 2) < (end - start) / 6
        found = [result.mean[name].values[-1, inside].mean() for name in ("rho", "u1", "u2", "B2")]
        worst = max(worst, np.abs(np.subtract(found, exact)).max())
    row("shock_tube", f"Largest gap to the plateaus of the jump conditions, at order {order}", worst)
    assert np.abs(between - middle).min() > 0.05
    assert worst < 0.005


def shear_rate(k=0.5, sound=4, half_width=8, points=300):
    """The largest eigenvalue of isothermal gas dynamics, linearised about u1 = tanh y between slip walls."""
    s = np.cos(np.pi * np.arange(points + 1) / points)
    weights = np.r_[2, np.ones(points - 1), 2] * (-1) ** np.arange(points + 1)
    derivative = np.outer(weights, 1 / weights) / (s[:, None] - s + np.eye(points + 1))
    derivative = (derivative - np.diag(derivative.sum(1))) / half_width
    flow, one = np.tanh(half_width * s), np.eye(points + 1)
    carried, inner = np.diag(-1j * k * flow), np.diag(np.r_[0, np.ones(points - 1), 0])
    rho_u_v = [
        [carried, -1j * k * one, -derivative @ inner],
        [-1j * k * sound**2 * one, carried, np.diag(flow**2 - 1) @ inner],
        [-(sound**2) * inner @ derivative, 0 * one, carried],
    ]
    return np.linalg.eigvals(np.block(rho_u_v)).real.max()


@pytest.mark.parametrize(("order", "tolerance"), [(2, 0.05), (4, 0.02)])
def test_a_shear_layer_grows_as_linear_theory_says(produce, order, tolerance):
    result = mcmhd.open(produce("solve", "verification/shear_instability", f"scheme.order={order}"))
    rate = float(np.log(result.observables["cross_flow"]["mean"]).diff("time")[-1]) / 2 / 10
    exact = shear_rate()
    row(
        "shear_instability", f"Gap to linear theory's growth rate, {exact:.4f}, at order {order}", abs(rate / exact - 1)
    )
    assert rate == pytest.approx(exact, rel=tolerance)


def tearing_rate(eta, nu=0.002, k=0.5, half_width=5, points=400):
    """The largest eigenvalue of incompressible MHD, linearised about B1 = tanh y between conducting slip walls."""
    y, h = np.linspace(-half_width, half_width, points + 2, retstep=True)
    field = np.tanh(y[1:-1])
    laplacian = (np.eye(points, k=1) + np.eye(points, k=-1) - 2 * np.eye(points)) / h**2 - k**2 * np.eye(points)
    tension = -k * (field[:, None] * laplacian + np.diag(2 * field * (1 - field**2)))
    flux_and_stream = [[eta * laplacian, np.diag(k * field)], [np.linalg.solve(laplacian, tension), nu * laplacian]]
    return np.linalg.eigvals(np.block(flux_and_stream)).real.max()


@pytest.mark.parametrize("eta", [0.005, 0.02])
def test_the_tearing_mode_grows_as_linear_theory_says(produce, eta):
    result = mcmhd.open(produce("solve", "tearing", f"random.eta={eta}"))
    rate = float(result.observables["log_amplitude"]["mean"].diff("time")[-1]) / 20
    exact = tearing_rate(eta)
    row("tearing", f"Gap to linear theory's growth rate, {exact:.4f}, at zeta = {eta}", abs(rate / exact - 1))
    assert rate == pytest.approx(exact, rel=0.05)
