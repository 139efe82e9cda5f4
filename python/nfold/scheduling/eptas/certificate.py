"""Turns what proved a bound into the certificate of docs/checking.md."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from nfold import _core
from nfold.scheduling.bounds.proofs import Proof, long_jobs
from nfold.scheduling.eptas.trial import Refutation, Trial
from nfold.scheduling.problem.jobs import Jobs
from nfold.support.exact import tidy


def certificate_of(jobs: Jobs, proof: Refutation | Proof) -> dict[str, Any]:
    """Plain data, with true times."""
    if isinstance(proof, Refutation):
        return _of_prices(jobs, proof)
    document = {"kind": proof.kind, "target": tidy(proof.target * jobs.unit), **proof.fields}
    if proof.inner is not None:
        document["certificate"] = certificate_of(long_jobs(jobs, proof.target)[0], proof.inner)
    return copy.deepcopy(document)


def _of_prices(jobs: Jobs, refutation: Refutation) -> dict[str, Any]:
    """The program is built again to tell which row has which price, so a run keeps none alive."""
    grid = refutation.grid
    common = math.gcd(*refutation.prices) or 1
    prices = [price // common for price in refutation.prices]
    target = tidy(grid.T * jobs.unit)
    if grid.layer:  # only in a pickle of the first release, whose rows stood for several layers
        each, stretches = np.arange(grid.capacity), vars(grid)["stretches"]
        keys = np.minimum(each, each[::-1]) * 2 * stretches // len(each) if stretches else each
        row = np.unique(keys, return_inverse=True)[1]
        layers = [prices[k] + sum(prices[row.max() + 1 :]) for k in row]
        return {"kind": "layers", "target": target, "prices": layers}
    trial = Trial(jobs, grid)
    keys = trial.formulation.core.keys.tolist()
    price_of, later = dict(zip(keys, prices, strict=False)), prices[len(keys) :]
    weights = [price_of.get(key, 0) for key in range(1, grid.capacity // grid.step + 1)]
    certificate = {"kind": "weights", "target": target, "fineness": grid.step, "weights": weights}
    classes = list(_rounded_classes(jobs, trial, later)) if jobs.model == "class" else []
    return certificate | ({"classes": classes} if classes else {})


def _rounded_classes(jobs: Jobs, trial: Trial, prices: list[int]) -> Iterator[dict[str, Any]]:
    """The large classes that keep some jobs whole. A check weighs the others unaided."""
    own_prices, first = {}, 0
    for owner, rows in trial.formulation.core.own_rows():
        own_prices[owner], first = prices[first : first + rows], first + rows
    classes, sizes = trial.simplified.classes, np.bincount(jobs.classes)
    for owner in np.unique(classes.owner[classes.length > 0]).tolist():
        k, (counts, _, _, lengths) = classes.index[owner], trial.table.described(owner)
        if sizes[k] > _core.MOST_JOBS_TO_LIST and int(jobs.s[k]) >= trial.grid.small_setup:
            yield {
                "true_setup": tidy(int(jobs.s[k]) * jobs.unit),
                "true_work": tidy(int(jobs.class_work[k]) * jobs.unit),
                "setup": int(classes.setup[owner]),
                "grain": int(classes.placeholder_length[owner]),
                "lengths": lengths,
                "counts": counts,
                "prices": own_prices.get(owner),
            }
