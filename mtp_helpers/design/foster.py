"""From phases to circuits."""

import numpy as np

from mtp_helpers.basics import checks
from mtp_helpers.basics.checks import refuse
from mtp_helpers.basics.circuits import FosterCircuits
from mtp_helpers.basics.loads import LinearPhases, phase_error, reflection_on
from mtp_helpers.basics.scenario import Scenario
from mtp_helpers.design.foster_paper import fit_network

__all__ = ["fit_foster"]


def fit_foster(scenario: Scenario, phases: LinearPhases, method: str = "paper") -> FosterCircuits:
    """Foster circuits whose phases follow ``phases`` over the band (the paper's Algorithm 1)."""
    checks.choice("method", method, ("paper",))
    if not isinstance(phases, LinearPhases):
        refuse("phases", type(phases), "LinearPhases")
    at_f0 = phases.phase(scenario.f0)[0]
    reflection_on(scenario, phases, np.array([scenario.f0]))
    if phases.slope.max() > 0:
        refuse("phases.slope", phases.slope.max(), "zero or negative: a passive phase never rises")
    lines = list(zip(phases.slope, at_f0, strict=True))
    fitted = {line: fit_network(scenario, *line) for line in set(lines)}
    networks = tuple(fitted[line] for line in lines)
    errors = phase_error(FosterCircuits(networks, scenario.z0), phases, scenario.frequencies(2001))
    return FosterCircuits(networks, scenario.z0, float(np.abs(errors).max()))
