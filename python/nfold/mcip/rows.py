"""The global rows, which say that the machines have room for the modules.

Each row reads: room on the machines − room taken by modules ≥ free space. A row has a key.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

Rounding: TypeAlias = Literal["up", "down", "nearest", "interpolate"]


@dataclass(frozen=True)
class SizeRows:
    """A row for each size of a slot. Keys are sizes in steps, and `step` divides `bound`.

    With "interpolate", a module of k + f steps counts as 1 − f of size k and f of size k + 1.
    Prices on these rows give every size a piecewise linear price, with kinks at whole steps.
    Over real sizes that add up to at most `bound`, the sum of such prices is largest at a vertex,
    where all sizes but one are at kinks, and then so is the last, because `bound` is at one. So no
    machine holds more than the best configuration of whole steps, and the bound L(prices) is valid
    for the sizes as they are. Only that bound is: whole solutions of these rows mean nothing.
    """

    bound: int
    step: int = 1
    rounding: Rounding = "up"
    containers: Sequence[int] = ()  # ascending; if given, modules are rounded up to these sizes


@dataclass(frozen=True)
class LayerRows:
    """A row for each layer: intervals fit on m machines if and only if no layer holds more."""

    bound: int
    layer: int


Rows: TypeAlias = SizeRows | LayerRows
