"""The places where the paper cannot be followed as written. docs/errata.md explains each."""

import math
from fractions import Fraction

import numpy as np

import nfold
from nfold.mcip import MCIP, BasicObject, Blocks
from nfold.scheduling.models import batches, preemptive, setup_classes, splittable
from nfold.scheduling.models.grid import GeometricSizes
from nfold.scheduling.problem.feasibility import check_layout
from nfold.scheduling.problem.layout import Layout
from optimum import optimum

QUARTER = Fraction(1, 4)


def simplify(pipeline, T, eps, **data):
    jobs = nfold.Instance(**data)._jobs
    assert jobs.unit == 1
    return pipeline.simplify(jobs, pipeline.paper_grid(jobs, Fraction(T), eps))


def test_next_fit_overshoots_the_bound_of_the_first_class_lemma():
    T, eps, m = 1000, QUARTER, 4
    data = {
        "model": "class",
        "machines": m,
        "processing": [240] * 5,
        "setup": [1],
        "classes": [0] * 5,
    }
    simplified = simplify(setup_classes, T, eps, **data)
    assert not simplified.classes  # I₁ is empty, so idle machines are an (L/m, L)-schedule
    before = Fraction(simplified.free_space, simplified.grid.scale * m)
    stated = (1 + eps) * before + 2 * eps**3 * T
    assert stated < optimum(data) <= stated + eps * T
    machine = np.zeros(5, np.int64)
    batches.insert_small_setup_jobs(machine, simplified)
    assert 1 + 240 * int(np.bincount(machine).max()) <= stated + eps * T


def test_the_class_guarantee_is_the_corrected_lemmas_applied_backwards():
    eps = QUARTER
    bar = (1 + eps**2) * (1 + eps) * (1 + 3 * eps)
    stated = (1 + eps) ** 2 * bar + eps**3
    by_the_stated_lemmas = (1 + eps) * ((1 + eps) * bar) + 2 * eps**3
    assert stated < by_the_stated_lemmas == setup_classes.guarantee(eps, 1) - eps


def test_delta_never_has_to_go_below_eps_to_the_two_over_eps():
    eps, T = Fraction(1, 3), 3**12
    # Two sets of jobs that each take just over εmT rule out as many values of δ as any can.
    setups = [T // 3**3, T // 3**5]
    data = {"model": "preemptive", "machines": 1, "setup": setups, "processing": [T // 3 + 1] * 2}
    delta = preemptive.choose_delta(nfold.Instance(**data)._jobs, Fraction(T), eps)
    assert delta == eps**5 >= eps ** (2 / eps)
    # The smallest δ of the stated range works too, but has far more layers than the analysis says.
    assert not any(s < eps ** int(2 / eps**2) * T for s in setups)
    assert 1 / (eps * eps ** int(2 / eps**2)) == 3**12 / eps ** int(2 / eps + 1)


def test_small_jobs_with_big_setups_need_bricks():
    instance = nfold.Instance(model="preemptive", machines=1, processing=[1] * 5, setup=[70] * 5)
    # No job is big and none is removed: with bricks for big jobs only, any T would be accepted.
    assert len(nfold.build_mcip(instance, 100, 0.5).objects) == 5
    assert nfold.decide(instance, 100, 0.5).status == "refuted"


def test_the_buffer_pads_setup_and_piece_to_whole_layers():
    layer, setup = 4, 3
    [modules] = MCIP([BasicObject([8], Blocks(setup))], 1, 12, layer=layer).modules()
    buffers = {module.values[0]: module.size - setup - module.values[0] for module in modules}
    assert sorted(buffers) == list(range(1, 9))
    for q, buffer in buffers.items():
        assert 0 <= buffer < layer and (setup + q + buffer) % layer == 0
    stated = {q: math.ceil(q / layer) * layer - layer for q in buffers}
    assert [q for q in buffers if stated[q] != buffers[q]] == [2, 3, 4, 5, 6, 7, 8]


def test_a_cut_medium_setup_job_would_overlap_itself():
    T, eps = 400, QUARTER
    times = {"setup": [20, 50], "processing": [11, 90]}
    simplified = simplify(preemptive, T, eps, model="preemptive", machines=2, **times)
    assert simplified.medium.tolist() == [0, 1]
    # As written: in the band of εT, job 1 follows job 0, is cut, and goes on from the band's start.
    first_starts = 20 + 11
    second_ends = first_starts + 50 + 90 - eps * T
    assert first_starts < second_ends < 90
    blocks = sorted(preemptive.insert_medium_setup_jobs([], simplified), key=lambda b: (b[1], b[0]))
    start, machine, job, amount = zip(*blocks, strict=True)
    setup = simplified.setup[list(job)]
    layout = Layout(job, machine, [1] * len(job), start, setup, amount, simplified.grid.scale)
    assert check_layout(simplified.jobs, layout) <= eps * T + simplified.grid.big_setup


def test_two_jobs_can_need_more_nontrivial_machines_than_there_are_pairs():
    T, setup, work = 10, [6, 6], [4 * 5 + 1, 4 * 7 + 1]
    # The jobs cannot share a machine, and neither fills a whole number of them.
    assert sum(setup) > T and all(p % (T - s) for s, p in zip(setup, work, strict=True))
    full, left = splittable.reserve_full_machines(np.array(setup), np.array(work), T)
    assert (full.tolist(), left.tolist()) == ([5, 7], [1, 1])
    assert math.comb(2, 2) < len(left) <= math.comb(2, 2) + 2


def test_the_inequalities_of_the_improved_rounding_hold_the_other_way_round():
    eps = Fraction(1, 10)  # sizes count in ε²T, so a module has at least 1/ε of them
    containers = GeometricSizes(1, eps, 120)
    for h in range(11, 121):
        geometric = min(power for k in range(60) if (power := (1 + eps) ** k) >= h)
        assert (1 + eps) * h > geometric and eps * h > 1
        assert containers.round_up(np.array([h]), 1)[0] == math.ceil(geometric) <= (1 + 2 * eps) * h
