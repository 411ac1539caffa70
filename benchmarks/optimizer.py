"""Time Algorithm 2. Run ``python -m benchmarks.optimizer`` on a quiet machine.

Every link is the induced-EMF model with K = 17 users and the sector 30° to 60°, searched on the
300 x 100 grid. Times are wall-clock, for whole calls of ``optimize_phases``, so they include its
set-up and its first K inversions. Each is the best of a few repeats.

1. The fast form against the printed one, on the paper's two arrays, one thread each. Both run to
   convergence at N = 64, and the time is divided by the number of sweeps. At N = 128 the printed
   form, whose sweeps all cost the same, runs only a few. The first sweep is also timed alone: it
   bears the whole set-up, and nearly every element moves. The printed form is vectorised over
   the grid, tabulates its exponentials once, and never forms the paper's matrix B.
2. Growth with N, on 32 columns a quarter-wavelength apart. The time is that of a first sweep,
   the dearest, beside K calls of ``numpy.linalg.inv``. Memory is the link plus the peak of what
   the optimiser allocates, by ``tracemalloc``; Python and its libraries add about 0.1 GB.
3. A whole run with the thread settings that the process started with, and with one thread.
"""

import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import mtp_helpers as mtp

optimize = partial(mtp.optimize_phases, progress=False)
HALF, QUARTER = mtp.paper_cases()["B λ/2"], mtp.paper_cases()["B λ/4"]


def best_time(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """The shortest of several runs in seconds, and what the work returned."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def print_table(title: str, rows: Sequence[dict[str, str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(rows[0])} |\n|{'---:|' * len(rows[0])}")
    for row in rows:
        print(f"| {' | '.join(row.values())} |", flush=True)


def against_printed(scenario: mtp.Scenario, printed_sweeps: int) -> dict[str, str]:
    link = mtp.dipole_link(scenario)
    run, fast = best_time(lambda: optimize(link), 7)
    first, _ = best_time(lambda: optimize(link, 1), 15)
    printed_first, _ = best_time(lambda: optimize(link, 1, method="printed"), 2)
    printed_run, printed = best_time(lambda: optimize(link, printed_sweeps, method="printed"), 1)
    slow, quick = min(printed_first, printed_run / printed.sweeps), run / fast.sweeps
    difference = fast.history[min(printed.sweeps, fast.sweeps)] - printed.history[-1]
    return {
        "N": f"{scenario.elements}",
        "printed, a sweep": f"{slow * 1e3:,.0f} ms",
        "fast, a sweep": f"{quick * 1e3:.1f} ms",
        "speed-up": f"**{slow / quick:.0f}×**",
        "first sweep with set-up": f"{first * 1e3:.1f} ms ({printed_first / first:.0f}×)",
        "whole run": f"{run:.2f} s, {fast.sweeps} sweeps",
        "capacity, fast − printed": f"{difference:.0e} after {printed.sweeps} sweeps",
    }


def growth(elements: int) -> dict[str, str]:
    link = mtp.dipole_link(replace(QUARTER, rows=elements // QUARTER.columns))
    repeats = 5 if elements <= 256 else 1
    gamma = mtp.ideal_phases(link.scenario).reflection(link.scenario.user_frequencies)

    def invert() -> None:
        for reflection, s_ss in zip(gamma, link.s_ss, strict=True):
            np.linalg.inv(np.diag(1 / reflection) - s_ss)

    inversions, _ = best_time(invert, repeats)
    sweep, _ = best_time(lambda: optimize(link, 1), repeats)
    tracemalloc.start()
    optimize(link, 1)
    peak = tracemalloc.get_traced_memory()[1] + link.s_ss.nbytes
    tracemalloc.stop()
    return {
        "N": f"{elements:,}",
        "first sweep": f"{sweep:.3f} s",
        "K inversions": f"{inversions:.3f} s",
        "ratio": f"{sweep / inversions:.1f}",
        "memory": f"{peak / 1e6:,.0f} MB",
    }


def threads(elements: int, sweeps: int) -> dict[str, str]:
    link = mtp.dipole_link(replace(QUARTER, rows=elements // QUARTER.columns))
    default, single = [], []
    for _ in range(5):  # in turn, so that a busy moment falls on both
        default.append(best_time(lambda: optimize(link, sweeps), 1)[0])
        with threadpool_limits(1):
            single.append(best_time(lambda: optimize(link, sweeps), 1)[0])
    return {
        "N": f"{elements}",
        f"default ({max((p['num_threads'] for p in threadpool_info()), default=1)} threads)": (
            f"{min(default):.3f} s"
        ),
        "one thread": f"{min(single):.3f} s",
    }


def main() -> None:
    with threadpool_limits(1):
        speeds = [against_printed(HALF, 100), against_printed(QUARTER, 3)]
        print_table("Algorithm 2, fast against printed", speeds)
        print_table("Growth with N", [growth(n) for n in (64, 128, 256, 512, 640, 1024)])
    print_table("Thread settings", [threads(64, 100), threads(128, 100), threads(384, 1)])


if __name__ == "__main__":
    main()
