"""Loads: whatever terminates the elements. Every model accepts every kind."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from mtp_helpers.basics import checks
from mtp_helpers.basics.checks import Complexes, Floats, refuse
from mtp_helpers.basics.scenario import Scenario

__all__ = ["LinearPhases", "Loads", "TabulatedPhases", "phase_error"]

# Reported in place of an infinite reactance, in ohms, so that results stay finite on a pole.
OPEN_CIRCUIT = 1e18


@runtime_checkable
class Loads(Protocol):
    """Anything with these two methods. ``f`` is in Hz, shape (F,); results have shape (F, N)."""

    def reflection(self, f: ArrayLike) -> Complexes:
        """The reflection coefficient ``(Z - Z0) / (Z + Z0)`` of each load."""
        ...

    def reactance(self, f: ArrayLike) -> Floats:
        """The reactance of each load in ohms; on a pole, 1e18 stands for infinity."""
        ...


def reactance_from_phase(phase: Floats, z0: float) -> Floats:
    """``X = Z0 cot(psi / 2)``, in ohms."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.clip(z0 / np.tan(phase / 2), -OPEN_CIRCUIT, OPEN_CIRCUIT)


def reflection_from_reactance(reactance: Floats, z0: float) -> Complexes:
    """``Gamma = (jX - Z0) / (jX + Z0)``."""
    return (1j * reactance - z0) / (1j * reactance + z0)


@dataclass(frozen=True, eq=False)
class LinearPhases:
    """Lossless loads with phase ``psi_n(f) = slope_n (f - f0) + offset_n``."""

    slope: Floats  #: rad/Hz, shape (N,); a lossless circuit needs slope <= 0
    offset: Floats  #: phase at f0, rad, shape (N,)
    f0: float  #: Hz
    z0: float = 50.0  #: reference impedance, ohm

    def __post_init__(self) -> None:
        for name in ("slope", "offset"):
            object.__setattr__(self, name, checks.real_array(name, getattr(self, name)))
        for name in ("f0", "z0"):
            object.__setattr__(self, name, checks.positive(name, getattr(self, name)))
        if self.offset.shape != self.slope.shape:
            refuse("offset.shape", self.offset.shape, f"that of slope, {self.slope.shape}")

    def phase(self, f: ArrayLike) -> Floats:
        """The phase in radians, not wrapped, shape (F, N)."""
        return np.outer(checks.frequencies(f) - self.f0, self.slope) + self.offset

    def reflection(self, f: ArrayLike) -> Complexes:
        """``exp(j psi)``, shape (F, N)."""
        return np.exp(1j * self.phase(f))

    def reactance(self, f: ArrayLike) -> Floats:
        """``Z0 cot(psi / 2)`` in ohms, shape (F, N)."""
        return reactance_from_phase(self.phase(f), self.z0)


@dataclass(frozen=True, eq=False)
class TabulatedPhases:
    """Lossless loads with a free phase at each listed frequency, and none in between."""

    frequencies: Floats  #: Hz, shape (K,)
    phases: Floats  #: rad, shape (K, N)
    z0: float = 50.0  #: reference impedance, ohm

    def __post_init__(self) -> None:
        listed = checks.frequencies(self.frequencies, "frequencies")
        object.__setattr__(self, "frequencies", listed)
        object.__setattr__(self, "phases", checks.real_array("phases", self.phases, ndim=2))
        object.__setattr__(self, "z0", checks.positive("z0", self.z0))
        if len(self.phases) != len(listed):
            refuse("phases.shape", self.phases.shape, f"({len(listed)}, N): a row per frequency")

    def phase(self, f: ArrayLike) -> Floats:
        """The phase in radians at listed frequencies, shape (F, N)."""
        f = checks.frequencies(f)
        nearest = np.abs(f[:, None] - self.frequencies).argmin(axis=1)
        unlisted = ~np.isclose(f, self.frequencies[nearest], rtol=1e-12, atol=0)
        if unlisted.any():
            refuse("f", f[unlisted][0], "one of the frequencies that these phases are listed for")
        return self.phases[nearest]

    def reflection(self, f: ArrayLike) -> Complexes:
        """``exp(j psi)``, shape (F, N)."""
        return np.exp(1j * self.phase(f))

    def reactance(self, f: ArrayLike) -> Floats:
        """``Z0 cot(psi / 2)`` in ohms, shape (F, N)."""
        return reactance_from_phase(self.phase(f), self.z0)


def reflection_on(scenario: Scenario, loads: Loads, f: Floats) -> Complexes:
    """``loads.reflection(f)``, checked against the scenario that it is to be used in."""
    checks.instance("scenario", scenario, Scenario)
    if not callable(getattr(loads, "reflection", None)):
        refuse("loads", type(loads), "an object with reflection(f), such as a result's .loads")
    if getattr(loads, "z0", scenario.z0) != scenario.z0:
        refuse("loads.z0", getattr(loads, "z0", None), f"the scenario's z0 = {scenario.z0:g}")
    gamma = np.asarray(loads.reflection(f), dtype=complex)
    if gamma.shape != (len(f), scenario.elements):
        allowed = f"{(len(f), scenario.elements)}: one load for each of the scenario's elements"
        refuse("loads.reflection(f).shape", gamma.shape, allowed)
    if not np.isfinite(gamma).all():
        refuse("loads.reflection(f)", gamma[~np.isfinite(gamma)][0], "finite")
    return gamma


def phase_error(loads: Loads, target: Loads, f: ArrayLike) -> Floats:
    """Phase of ``loads`` less that of ``target``, wrapped to ±pi, in radians, shape (F, N)."""
    ours, wanted = loads.reflection(f), target.reflection(f)
    if ours.shape != wanted.shape:
        refuse("number of loads", ours.shape[1], f"that of target, {wanted.shape[1]}")
    return np.angle(ours * wanted.conj())
