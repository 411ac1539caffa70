"""Our method of moments beside NEC-2: ``python -m benchmarks.solvers``.

Both solvers run in this process on one thread, through ``scattering_pattern`` with its defaults
(11 modes or 21 segments per wire), which are the settings that the tests hold to NEC-2. A run is
one frequency from nothing: fill the matrix, solve it, and evaluate the pattern at 1,801 angles.
The arrays are the paper's 16 x 4 and 32 x 4, with the Foster loads of the ideal phases.

A time is the median wall-clock time over the bottom, centre and top of the band, after one small
untimed run of each solver. A difference is the largest over those three frequencies.
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import mtp_helpers as mtp

DEGREES = np.linspace(-90, 90, 1801)
REQUIRED = {"B λ/2": "0.3°, 0.8 dB", "B λ/4": "0.5°, 1.5 dB"}


def measure(scenario: mtp.Scenario, solver: str) -> tuple[float, np.ndarray]:
    """The median seconds per frequency, and the patterns in dB."""
    loads = mtp.fit_foster(scenario, mtp.ideal_phases(scenario))
    seconds, patterns = [], []
    for f in scenario.frequencies(3):
        start = time.perf_counter()
        patterns.append(mtp.scattering_pattern(scenario, loads, f, np.radians(DEGREES), solver)[0])
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), mtp.db(patterns)


def features(levels: np.ndarray) -> np.ndarray:
    """The beam's angle, its level and the specular level, shape (3, frequencies)."""
    beam = np.where(DEGREES > 15, levels, -np.inf)
    return np.array([DEGREES[beam.argmax(axis=1)], beam.max(axis=1), levels[:, len(DEGREES) // 2]])


def main() -> None:
    """Print the table."""
    print("### Full-wave solvers, per frequency\n")
    solvers = ["mom", "nec"] if mtp.nec_available() else ["mom"]
    if "nec" not in solvers:
        print("NEC-2 is missing from the table: `pip install PyNEC` adds it.\n")
    header = ["dipoles", "ours", "NEC-2", "speed-up", "beam angle", "beam level", "specular level"]
    print("| " + " | ".join([*header, "tests allow"]) + " |\n" + "|--:" * 8 + "|")
    with threadpool_limits(1):
        for solver in solvers:
            measure(mtp.Scenario(columns=2, rows=1), solver)
        for case, required in REQUIRED.items():
            scenario = mtp.paper_cases()[case]
            seconds, ours = measure(scenario, "mom")
            comparison = ["not run"] * 5
            if "nec" in solvers:
                nec_seconds, nec = measure(scenario, "nec")
                angle, beam, specular = np.abs(features(ours) - features(nec)).max(axis=1)
                comparison = [f"{nec_seconds:.2f} s", f"{nec_seconds / seconds:.0f}×"]
                comparison += [f"{angle:.1f}°", f"{beam:.2f} dB", f"{specular:.2f} dB"]
            cells = [str(scenario.elements), f"{seconds * 1e3:.0f} ms", *comparison, required]
            print("| " + " | ".join(cells) + " |", flush=True)
    print("\nThe angle and the levels are differences between the two solvers.")


if __name__ == "__main__":
    main()
