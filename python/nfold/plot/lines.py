"""Best values and bounds, over time or over the number of machines."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nfold.control import Progress
from nfold.formats.source import FilePath
from nfold.plot.figures import BOUND_INK, axes, finished
from nfold.scheduling.result import Schedule


def history(
    states: Sequence[Progress], seconds: float, path: FilePath | None, ax: Any = None
) -> Any:
    """The best value and the bound, from the start of a run to its end."""
    ax = axes(ax, path, height=4.0, width=7.5)
    for field, colour, style in (("best", "#1d5fa8", "-"), ("bound", BOUND_INK, "--")):
        known = [(s.seconds, float(v)) for s in states if (v := getattr(s, field)) is not None]
        if known:
            times, values = zip(*known, (max(seconds, known[-1][0]), known[-1][1]), strict=True)
            changes = [k for k in range(len(known)) if not k or values[k] != values[k - 1]]
            look = {"color": colour, "linestyle": style, "marker": "o", "markersize": 3.5}
            ax.step(times, values, where="post", label=field, markevery=changes, **look)
    ax.set(xlabel="seconds", xlim=(0, None))
    ax.set_title("Best value and proven bound", loc="left", fontsize=11)
    return finished(_as_line_chart(ax), path)


def by_machines(plans: Mapping[int, Schedule], path: FilePath, unit: str | None) -> Any:
    """The makespan and its bound for each number of machines."""
    ax = axes(None, path, height=4.0, width=7.5)
    makespans, bounds = np.array([(p.makespan, p.lower_bound) for p in plans.values()], float).T
    ax.plot(list(plans), makespans, "o-", color="#1d5fa8", label="makespan")
    ax.plot(list(plans), bounds, "--", color=BOUND_INK, label="lower bound")
    ax.set(xlabel="machines", ylabel=f"time ({unit})" if unit else "time", ylim=(0, None))
    ax.xaxis.get_major_locator().set_params(integer=True)
    return finished(_as_line_chart(ax), path)


def _as_line_chart(ax: Any) -> Any:
    ax.ticklabel_format(useOffset=False)
    ax.grid(alpha=0.25)
    if ax.lines:
        ax.legend(frameon=False)
    return ax
