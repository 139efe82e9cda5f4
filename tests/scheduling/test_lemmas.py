"""Each simplification lemma: any schedule of the simplified instance restores within its bound.

The schedules are drawn at random, not solved for, so they are far from the tidy ones of an optimum.
"""

import itertools
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import nfold
from nfold.mcip import Group, Module, Solution
from nfold.mcip.solution import Slotted
from nfold.scheduling.models import batches, pieces, preemptive, setup_classes, splittable
from nfold.scheduling.problem.feasibility import check_layout
from optimum import optimum

T = 10_000
CASES = [(Fraction(1, k), seed) for k in (2, 3, 4) for seed in range(25)]


def water_level(loads, work):
    """The lowest whole makespan under which the machines have so much free space."""
    below = itertools.accumulate(sorted(loads))
    return min(-(-(own + work) // count) for count, own in enumerate(below, start=1))


def spread(rng, top):
    """Times of every order of magnitude, and now and then 0."""
    return 0 if rng.random() < 0.05 else int(top ** rng.random())


def simplified_instances(model, pipeline):
    for eps, seed in CASES:
        rng = random.Random(f"{model} {eps} {seed}")
        k = rng.randint(2, 12)
        classes = [rng.randrange(k) for _ in range(60)] if model == "class" else range(2 * k)
        # The last job makes 1 the common unit, so that T means the same for the jobs.
        data = {
            "processing": [*(spread(rng, 0.6 * T) for _ in classes[1:]), 1],
            "setup": [spread(rng, 0.4 * T) for _ in range(k if model == "class" else 2 * k)],
            **({"classes": classes} if model == "class" else {}),
        }
        jobs = nfold.Instance(model=model, machines=rng.randint(4, 8), **data)._jobs
        yield rng, eps, pipeline.simplify(jobs, pipeline.paper_grid(jobs, Fraction(T), eps))


def rounded(simplified):
    """Each kept job's setup and work."""
    times = zip(*(values.tolist() for values in simplified.rounded), strict=True)
    return dict(zip(simplified.kept.tolist(), times, strict=True))


def as_solution(machines, objects):
    """From each machine's (object, module)."""
    slotted = [Slotted(k, one, Group(one.size, one.start), 1) for own in machines for k, one in own]
    groups = [Counter(Group(one.size, one.start) for _, one in own) for own in machines]
    return Solution(objects, slotted, [(own, 1) for own in groups])._placement()


def bound_with_free_space(machines, simplified):
    """The least T′ for which this is a (T′, L)-schedule."""
    grid = simplified.grid
    loads = [sum(one.size for _, one in own) * grid.unit_ticks for own in machines]
    return Fraction(max(*loads, water_level(loads, simplified.free_space)), grid.scale)


def scatter(rng, count, machines):
    """Divide `count` things among a few of the machines."""
    chosen = rng.sample(range(machines), rng.randint(1, min(3, machines)))
    return Counter(rng.choice(chosen) for _ in range(count))


# Setup classes


def random_batches(rng, simplified):
    machines, classes = [[] for _ in range(simplified.machines)], simplified.classes
    first, lengths, counts = (column.tolist() for column in classes.counted)
    for owner, (a, b) in enumerate(itertools.pairwise(first)):
        shares = [scatter(rng, count, len(machines)) for count in counts[a:b]]
        for machine in set().union(*shares):
            values = [share[machine] for share in shares]
            size = int(classes.setup[owner]) + sum(map(int.__mul__, values, lengths[a:b]))
            machines[machine].append((owner, Module(size, values)))
    return machines


def class_loads(simplified, machine, jobs):
    loads = [0] * simplified.machines
    for job in jobs:
        loads[machine[job]] += int(simplified.work[job])
    for own, k in {(machine[job], simplified.jobs.classes[job]) for job in jobs}:
        loads[own] += int(simplified.setup[k])
    return loads


def test_class_lemma_1_small_setup_jobs_go_back_into_the_free_space():
    reached = Counter()
    for rng, eps, simplified in simplified_instances("class", setup_classes):
        work, scale, classes = simplified.work, simplified.grid.scale, simplified.jobs.classes
        machine = np.array([rng.randrange(simplified.machines) for _ in work])
        loads = class_loads(simplified, machine, simplified.classes.job)
        before = max(*loads, water_level(loads, simplified.free_space))
        for k in set(classes[simplified.removed]):
            own = work[simplified.removed][classes[simplified.removed] == k]
            glued, has_host = int(own.sum()) <= eps**2 * T * scale, k in simplified.classes.index
            reached["loose" if not glued else "to a job" if has_host else "container"] += 1
        kept = machine[simplified.classes.job]
        batches.insert_small_setup_jobs(machine, simplified)
        assert (machine[simplified.classes.job] == kept).all() and machine.min() >= 0
        after = max(class_loads(simplified, machine, range(len(work))))
        assert after <= (1 + eps) * before + (eps + 2 * eps**3) * T * scale
    assert len(reached) == 3, reached


def test_class_lemma_2_raising_small_setups_costs_a_factor_of_eps_squared():
    raised = 0
    for _, eps, simplified in simplified_instances("class", setup_classes):
        higher = setup_classes.raise_small_setups(simplified.setup, simplified.grid)
        for job in simplified.classes.job:
            k = simplified.jobs.classes[job]
            rise = int(higher[k] - simplified.setup[k])
            # Every batch of the class, and so every machine, grows by at most this factor.
            assert 0 <= rise <= eps**2 * int(simplified.work[job])
            assert int(higher[k]) >= eps**3 * T * simplified.grid.scale
            raised += rise > 0
    assert raised


def test_class_lemma_3_tiny_jobs_take_the_place_of_the_placeholders():
    divided = 0
    for rng, eps, simplified in simplified_instances("class", setup_classes):
        classes, grid = simplified.classes, simplified.grid
        solution = as_solution(random_batches(rng, simplified), len(classes))
        batch, work = batches.restore_batches(simplified, solution), simplified.work[classes.job]
        assert (solution.owner[batch] == classes.owner).all()
        for owner, k in enumerate(classes.index):
            tiny, length = (
                (classes.owner == owner) & (classes.length == 0),
                grid.tick(grid.tiny_job),
            )
            assert 0 <= classes.placeholders[owner] * length - work[tiny].sum() <= length
            for module in np.flatnonzero(solution.owner == owner):
                room = int(solution.size[module] - classes.setup[owner]) * grid.unit_ticks
                over = int(work[batch == module].sum()) - room
                assert over <= eps * int(simplified.setup[k]) * tiny.any()
            divided += len(set(batch[tiny])) > 1
    assert divided


def test_class_lemma_4_rounding_adds_at_most_3_eps_and_leaves_few_lengths():
    for _, eps, simplified in simplified_instances("class", setup_classes):
        classes, long = simplified.classes, simplified.classes.length > 0
        higher = setup_classes.raise_small_setups(simplified.setup, simplified.grid)
        times = np.append(higher[classes.index], simplified.work[classes.job[long]]).tolist()
        sizes = np.append(classes.setup, classes.length[long]).tolist()
        for time, size in zip(times, sizes, strict=True):
            assert time <= size * simplified.grid.unit_ticks <= (1 + 3 * eps) * time
        assert (1 + eps) ** (len(set(classes.counted[1])) - 2) <= eps**-4


def test_class_all_steps_undone():
    for rng, eps, simplified in simplified_instances("class", setup_classes):
        machines = random_batches(rng, simplified)
        layout = setup_classes.restore(simplified, as_solution(machines, len(simplified.classes)))
        limit = (1 + eps) ** 2 * bound_with_free_space(machines, simplified)
        assert check_layout(simplified.jobs, layout) <= limit + (eps + 2 * eps**3) * T


# Splittable


def random_pieces(rng, simplified):
    machines = [[] for _ in range(simplified.machines)]
    for owner, (setup, work) in enumerate(rounded(simplified).values()):
        for machine, amount in scatter(rng, work, len(machines)).items():
            machines[machine].append((owner, Module(setup + amount, [amount])))
    return machines


def test_splittable_lemma_1_small_setup_jobs_add_one_small_setup():
    cut = 0
    for rng, eps, simplified in simplified_instances("splittable", splittable):
        machines = random_pieces(rng, simplified)
        layout = splittable.restore(simplified, as_solution(machines, len(simplified.kept)))
        limit = bound_with_free_space(machines, simplified) + eps * T
        assert check_layout(simplified.jobs, layout) <= limit
        cut += any(list(layout.job).count(job) > 1 for job in simplified.small)
    assert cut


def test_splittable_lemma_2_true_times_fit_where_the_rounded_ones_did():
    kept = 0
    for rng, eps, simplified in simplified_instances("splittable", splittable):
        setup, work = simplified.setup.tolist(), simplified.work.tolist()
        unit = simplified.grid.unit_ticks
        machines, jobs = random_pieces(rng, simplified), simplified.kept
        solution = as_solution(machines, len(jobs))
        of, on, *_, amounts = pieces.restore_times(simplified, solution, jobs[:0]).columns()
        loads = [0] * len(machines)
        for job, machine, amount in zip(of, on, amounts, strict=True):
            loads[machine] += int(setup[job] + amount)
        planned = sorted(sum(one.size for _, one in own) * unit for own in machines)
        assert all(map(int.__le__, sorted(loads), planned))
        for job, (setup_units, work_units) in rounded(simplified).items():
            assert amounts[of == job].sum() == work[job]
            assert (
                max(setup_units * unit - setup[job], work_units * unit - work[job])
                <= eps * setup[job]
            )
        kept += len(jobs)
    assert kept


@pytest.mark.parametrize("seed", range(30))
def test_reserving_full_machines_keeps_the_optimum(seed):
    rng = random.Random(seed)
    n, m = rng.randint(1, 2), rng.randint(4, 5)
    data = {"model": "splittable", "machines": m, "setup": [rng.randint(0, 30) for _ in range(n)]}
    data["processing"] = [rng.randint(1, 20 * 6**k) for k in range(n)]
    best = optimum(data)
    setup, work = ([x * best.denominator for x in data[key]] for key in ("setup", "processing"))
    reserved = splittable.reserve_full_machines(np.array(setup), np.array(work), best.numerator)
    full, left = (values.tolist() for values in reserved)
    assert 0 < sum(full) < m
    rest = {"model": "splittable", "machines": m - sum(full), "processing": left, "setup": setup}
    assert optimum(rest) <= best.numerator


# Preemptive


def random_blocks(rng, simplified):
    """A layered schedule, or None if the blocks drawn pass T̄ or leave too little room."""
    layer, capacity = simplified.grid.layer, simplified.grid.capacity
    machines, free_from = [[] for _ in range(simplified.machines)], [0] * simplified.machines
    for owner, (setup, work) in enumerate(rounded(simplified).values()):
        first, job_free = rng.randint(1, work // layer) * layer, 0
        if setup % layer and rng.random() < 0.5:
            first = rng.randint(1, work)
        for amount in filter(None, (first, work - first)):
            machine = min(rng.sample(range(len(machines)), 3), key=free_from.__getitem__)
            start = max(free_from[machine], job_free) + rng.choice([0, 0, layer])
            size = setup + amount + -(setup + amount) % layer
            machines[machine].append((owner, Module(size, [amount], start)))
            free_from[machine] = job_free = start + size
    free = len(machines) * capacity - sum(one.size for own in machines for _, one in own)
    fits = max(free_from) <= capacity and free * simplified.grid.unit_ticks >= simplified.free_space
    return machines if fits else None


def layered_schedules():
    for rng, eps, simplified in simplified_instances("preemptive", preemptive):
        if machines := random_blocks(rng, simplified):
            yield eps, simplified, as_solution(machines, len(simplified.kept))


def makespan_of(blocks, simplified, jobs, setup=None):
    """Checks that the blocks are a schedule of these jobs, as they stand."""
    setup = setup or simplified.setup.tolist()
    done = Counter()
    for block in blocks:
        assert block.start >= 0 and block.amount >= 0 and 0 <= block.machine < simplified.machines
        done[block.job] += block.amount
    assert dict(done) == {job: simplified.work[job] for job in jobs}
    spans = [(b, b.start + setup[b.job] + b.amount) for b in blocks]
    for k, (a, end_a) in enumerate(spans):
        for b, end_b in spans[:k]:
            if a.machine == b.machine or a.job == b.job:
                assert min(end_a, end_b) <= max(a.start, b.start)
    return Fraction(max((end for _, end in spans), default=0), simplified.grid.scale)


def test_preemptive_lemma_3_true_times_fit_in_the_layers():
    reached = Counter()
    for eps, simplified, solution in layered_schedules():
        grid = simplified.grid
        blocks = preemptive.restore_blocks(simplified, solution)
        without_small = [s * (s >= grid.tick(grid.small_setup)) for s in simplified.setup.tolist()]
        assert makespan_of(blocks, simplified, simplified.kept, without_small) <= (1 + 3 * eps) * T
        assert all(block.start % (grid.layer * grid.unit_ticks) == 0 for block in blocks)
        for job, (setup, _) in rounded(simplified).items():
            kind = "small" if not setup else "buffer" if setup % grid.layer else "big"
            reached[kind, int(simplified.work[job]) >= eps * T * grid.scale] += 1
    assert set(reached) == {("small", True), ("buffer", True), ("big", True), ("big", False)}


def test_preemptive_lemma_2_small_setup_jobs_fill_the_free_slots():
    cut = 0
    for eps, simplified, solution in layered_schedules():
        blocks = preemptive.restore_blocks(simplified, solution)
        blocks = preemptive.insert_small_setup_jobs(blocks, simplified)
        limit = (1 + eps) * (1 + 3 * eps) * T + simplified.grid.small_setup + eps * T
        assert makespan_of(blocks, simplified, [*simplified.kept, *simplified.small]) <= limit
        cut += any(sum(block.job == job for block in blocks) > 1 for job in simplified.small)
    assert cut


def test_preemptive_lemma_1_medium_setup_jobs_wrap_around_a_band():
    reached = Counter()
    for _, eps, simplified in simplified_instances("preemptive", preemptive):
        band = preemptive.insert_medium_setup_jobs([], simplified)
        assert (
            makespan_of(band, simplified, simplified.medium) <= eps * T + simplified.grid.big_setup
        )
        for job in simplified.medium:
            long = (
                int(simplified.setup[job] + simplified.work[job]) > eps * T * simplified.grid.scale
            )
            reached[long, sum(block.job == job for block in band)] += 1
    assert set(reached) == {(True, 1), (False, 1), (False, 2)}


def test_preemptive_all_steps_undone():
    layouts = [(e, s, preemptive.restore(s, solution)) for e, s, solution in layered_schedules()]
    assert len(layouts) > len(CASES) // 2
    for eps, simplified, layout in layouts:
        assert check_layout(simplified.jobs, layout) <= (1 + 9 * eps) * T
