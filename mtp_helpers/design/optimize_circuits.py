"""Past the linear constraint: raise the capacity by tuning the Foster networks themselves."""

import math
from functools import cache

import numpy as np
from scipy.optimize import Bounds, minimize

from mtp_helpers.basics import checks
from mtp_helpers.basics.checks import Floats, refuse
from mtp_helpers.basics.circuits import FosterCircuits
from mtp_helpers.basics.loads import Loads
from mtp_helpers.design.allpass import parameter_bounds, section_network, section_phase
from mtp_helpers.design.between_users import can_interpolate, interpolate_link
from mtp_helpers.design.foster_refined import first_guess, fitting_frequencies, least_squares_fit
from mtp_helpers.design.gradient import rates_and_gradient
from mtp_helpers.design.phase_curves import Curve, phase_curves
from mtp_helpers.design.result import OptimizationResult
from mtp_helpers.design.running import Progress, one_thread
from mtp_helpers.physics.ideal import ideal_phases
from mtp_helpers.physics.link import Link

__all__ = ["optimize_circuits"]


def optimize_circuits(
    link: Link,
    tanks: int = 5,
    *,
    max_iterations: int = 200,
    start: Loads | None = None,
    progress: Progress = True,
) -> OptimizationResult[FosterCircuits]:
    """Foster circuits that maximise the link's capacity, locally."""
    if not isinstance(link, Link):
        refuse("link", type(link), "a Link, such as dipole_link(scenario)")
    checks.count("tanks", tanks, 0)
    scenario = link.scenario
    start = ideal_phases(scenario) if start is None else start
    factor = math.ceil(48 / (scenario.users - 1)) if can_interpolate(link) else 1
    dense = interpolate_link(link, factor)
    f = dense.scenario.user_frequencies
    low, high = parameter_bounds(scenario, tanks, 0.08)

    @cache
    def fit(curve: Curve) -> Floats:
        points = fitting_frequencies(scenario, curve, tanks)
        return least_squares_fit(
            scenario, first_guess(scenario, curve, tanks), points, curve(points)
        )

    rows = np.clip([fit(curve) for curve in phase_curves(scenario, start, "start")], low, high)
    n = len(rows)
    unit = np.repeat([1, 0.2, 1], [1, tanks, tanks])
    first = rates_and_gradient(dense, section_phase(scenario, rows, f)[0])[0].mean()
    history = [first]

    def cost(x: Floats) -> tuple[float, Floats]:
        phases, derivatives = section_phase(scenario, x.reshape(n, -1) * unit, f)
        rates, slopes = rates_and_gradient(dense, phases)
        gradient = np.einsum("kn,knp->np", slopes, derivatives) * unit / len(f)
        return -n * rates.mean() / first, -n * gradient.ravel() / first

    with one_thread():
        result = minimize(
            cost,
            (rows / unit).ravel(),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(np.tile(low / unit, n), np.tile(high / unit, n)),
            callback=lambda intermediate_result: history.append(
                -intermediate_result.fun * first / n
            ),
            options={"maxiter": max_iterations, "maxcor": 20},
        )
    networks = tuple(section_network(scenario, row) for row in result.x.reshape(n, -1) * unit)
    return OptimizationResult(
        FosterCircuits(networks, scenario.z0), np.array(history), bool(result.success)
    )
