"""Each bound alone: never above an exact optimum, often above the quick ones, and confirmed."""

import dataclasses
import itertools
import os
import random
from collections import Counter
from fractions import Fraction
from functools import cache, partial

import pytest

import nfold
from nfold import _core
from nfold.checking.clock import Clock
from nfold.checking.schedules.claims import refutes
from nfold.checking.schedules.workload import Workload
from nfold.formats.schedules.certificates import read_certificate
from nfold.scheduling.bounds.combinatorial import quick_bounds, simple_bound
from nfold.scheduling.eptas.branching import TimeLineBranching, TimeLinePrices
from nfold.scheduling.eptas.trees import TreeBound, TreeDive
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.exhaustive import ExhaustiveComponents, ExhaustivePacking, ExhaustiveSplitting
from nfold.scheduling.heuristics.layers import Negotiation
from nfold.scheduling.heuristics.start import starting_layout
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.long_jobs import LongJobs
from nfold.scheduling.models.fitted import sized_grid
from nfold.scheduling.portfolio import by_all_steps
from nfold.scheduling.steps import Account
from nfold.support.control import Run
from optimum import optimum
from tiny_schedules import MODELS, alone, tiny

ROUNDS = int(os.environ.get("NFOLD_CHECK_ROUNDS", "1"))


def on_long_jobs(incumbent):
    return LongJobs(
        incumbent,
        lambda part: [Account(ExhaustivePacking(part)), Account(ExhaustiveSplitting(part))],
    )


STEPS = {
    "components": ExhaustiveComponents,
    "forest": partial(TreeBound, seed=0),
    "time_line": partial(TimeLinePrices, seed=0),
    "branching": partial(TimeLineBranching, seed=0),
}
USES = [(name, "preemptive") for name in STEPS] + [(name, "splittable") for name in list(STEPS)[:2]]
USES_IN_ANY_MODEL = [*USES, ("forest", "class")]


class Aiming(Incumbent):
    """Asks every step to refute one target."""

    def __init__(self, instance, T):
        jobs, self.T = instance._jobs, T / instance._jobs.unit
        super().__init__(jobs, Fraction(1, 100), starting_layout(jobs), *simple_bound(jobs))

    @property
    def needed(self):
        return self.T

    @property
    def done(self):
        refuted = self.bound == self.T and self.certificate is not None
        return refuted or self.bound > self.T or self.bound == self.makespan


def bound_by(step, instance, T, work=3e7):
    """The step's bound in true time, which a check must confirm if it has a certificate."""
    incumbent = Aiming(instance, T)
    if incumbent.bound <= incumbent.T < incumbent.makespan:
        incumbent.hint("relaxed", (0, None))
        alone(step(incumbent), work)
    bound = incumbent.bound * incumbent.jobs.unit
    if incumbent.certificate is not None:
        plan = nfold.schedule(instance, eps=9, method="eptas")
        plan = dataclasses.replace(plan, lower_bound=bound, _certificate=incumbent.certificate)
        report = nfold.check(instance, plan)
        assert (report.faults, report.search_part) == ((), 0), report
    return bound


@cache
def alike(seed):
    """Splittable jobs with long setups, of which some must be cut, and their optimum."""
    rng = random.Random(seed)
    times = {key: [rng.randint(70, 99) for _ in range(4)] for key in ("processing", "setup")}
    data = {"model": "splittable", "machines": 3, **times}
    return nfold.Instance(**data), optimum(data)


def planted(model, seed):
    """An instance, and the makespan of a schedule of it in which no machine is ever idle."""
    rng = random.Random(f"{model} {seed}")
    m, T, jobs = rng.randint(2, 6), rng.choice([12, 60, 997, 10**20 + 7]), []
    for _ in range(m):
        ends = sorted({0, T, *(rng.randrange(T) for _ in range(rng.randint(0, 3)))})
        for begin, end in itertools.pairwise(ends):
            free = [own for own in jobs if all(b <= begin or end <= a for a, b in own)]
            choices = jobs if model == "splittable" else free
            own = rng.choice(choices) if choices and rng.random() < 0.6 else []
            jobs += [own] * (not own)
            own.append((begin, end))
    setups = [min(b - a for a, b in own) * rng.choice([0, 1, 5, 9, 10]) // 10 for own in jobs]
    work = [sum(b - a - s for a, b in own) for own, s in zip(jobs, setups, strict=True)]
    return nfold.Instance(model, m, work, setups), Fraction(T)


@pytest.mark.parametrize(("name", "model"), USES_IN_ANY_MODEL)
def test_it_never_refutes_the_optimum_and_often_what_is_just_below(name, model):
    raised = 0
    for seed in range(12 * ROUNDS):
        instance, best = alike(seed) if model == "splittable" and seed % 2 else tiny(model, seed)
        assert bound_by(STEPS[name], instance, best) <= best, seed
        below = bound_by(STEPS[name], instance, best * Fraction(98, 100))
        assert below <= best, seed
        raised += below > simple_bound(instance._jobs)[0] * instance._jobs.unit
    assert raised >= 2


@pytest.mark.parametrize(("name", "model"), USES)
def test_it_never_refutes_a_planted_schedule(name, model):
    for seed in range(20 * ROUNDS):
        instance, T = planted(model, seed)
        assert bound_by(STEPS[name], instance, T, work=1e7) <= T, seed


@pytest.mark.parametrize("model", MODELS[1:])
def test_no_quick_bound_search_or_forest_of_a_check_refutes_a_planted_schedule(model):
    for seed in range(60 * ROUNDS):
        (instance, T), rng = planted(model, seed), random.Random(seed)
        assert max(quick_bounds(instance._jobs))[0] * instance._jobs.unit <= T
        weights = [max(0, 10 * k + rng.randint(-9, 9)) for k in range(1, rng.randint(2, 30))]
        kinds = ["forest", "components"] + ["splitting"] * (len(instance.processing) < 7)
        for kind in kinds:
            forged = read_certificate({"kind": kind, "target": T, "weights": weights}, "")
            assert not refutes(Workload.of(instance), forged, Clock()), (seed, kind)


@pytest.mark.parametrize("model", MODELS[:2])
def test_the_searches_of_a_check_refute_exactly_what_is_below_the_optimum(model):
    for seed in range(20 * ROUNDS):
        (instance, best), kind = tiny(model, seed), "packing" if model == "class" else "splitting"
        for T in (best, best - Fraction(1, 1000)):
            certificate = read_certificate({"kind": kind, "target": T}, "")
            assert refutes(Workload.of(instance), certificate, Clock()) == (best > T), seed


def test_a_tree_that_leaves_a_case_out_proves_nothing():
    instance = nfold.Instance("preemptive", 3, [2, 0, 8, 2, 1], [1, 5, 0, 1, 6])
    document = nfold.schedule(instance, threads=1).certificate
    load, tree = Workload.of(instance), document["tree"]
    assert len(tree) > 1 and refutes(load, read_certificate(document, ""), Clock())
    absent = [step | {"job": [*step["job"][:2], 9]} if "job" in step else step for step in tree]
    for broken in (tree[:-1], tree[1:], absent):
        assert not refutes(load, read_certificate(document | {"tree": broken}, ""), Clock())


@pytest.mark.parametrize("model", MODELS[:2])
def test_long_jobs_give_their_optimum_among_any_number_of_tiny_ones(model):
    for seed in range(10 * ROUNDS):
        rng = random.Random(seed)
        data = {"model": model, "machines": rng.randint(2, 3)}
        times = {
            key: [10**6 * rng.randint(1, 9) for _ in "1234"] for key in ("processing", "setup")
        }
        best = optimum(data | times | {"classes": range(4)})
        data |= {key: own + [rng.randint(1, 5) for _ in range(200)] for key, own in times.items()}
        instance = nfold.Instance(**data, classes=range(204) if model == "class" else None)
        bound = bound_by(on_long_jobs, instance, best * Fraction(999, 1000), work=1e9)
        assert best * Fraction(995, 1000) <= bound <= best + 2000


@pytest.mark.parametrize("model", MODELS[1:])
def test_a_dive_in_the_trees_gives_a_schedule_near_a_planted_one(model):
    near = 0
    for seed in range(20):
        instance, T = planted(model, seed)
        jobs = instance._jobs
        incumbent = Incumbent(jobs, Fraction(1, 50), starting_layout(jobs), *simple_bound(jobs))
        incumbent.hint("trees", dict.fromkeys(range(jobs.n), 0))
        alone(TreeDive(incumbent, 0), 2e7)
        near += incumbent.makespan * jobs.unit < 1.03 * T
    assert near >= 10


@pytest.mark.parametrize("prices", [{}, dict.fromkeys(range(3), 0.99)])
def test_the_trees_refute_a_target_even_from_prices_that_are_too_high(prices):
    jobs = nfold.Instance("splittable", 2, [41, 40, 40, 1], [20, 20, 20, 0])._jobs
    cover = _core.TreeCover(jobs.core, Fraction(1), 95, True, prices | {3: 0.9}, (), (), 0)
    assert cover.fits(1e9, _core.Control()) is False


def test_pricing_trees_stops_soon_after_its_work_is_used_up():
    rng = random.Random(0)
    times = ([rng.randint(*span) for _ in range(10)] for span in ((5000, 9000), (1, 30)))
    jobs, control = nfold.Instance("splittable", 7, *times)._jobs, _core.Control()
    T = jobs.total_work // 7 + 1
    cover = _core.TreeCover(jobs.core, Fraction(1), T, True, {}, (), (), 0)
    assert cover.fits(1e9, control.limited(work=1e6)) is None and control.work < 1.2e6


def test_negotiation_gives_a_schedule_near_a_planted_one():
    near = 0
    for seed in range(20):
        instance, T = planted("preemptive", seed)
        jobs = instance._jobs
        incumbent = Incumbent(jobs, Fraction(1, 50), starting_layout(jobs), *simple_bound(jobs))
        alone(Negotiation(incumbent, 0), 3e7)
        near += incumbent.makespan * jobs.unit < 1.03 * T
    assert near >= 14


def test_crowded_jobs_of_which_many_must_be_cut_into_three():
    rng, kinds = random.Random(0), [(840, 12)] * 97 + [(780, 55)] * 75 + [(575, 290)] * 168
    times = ([round(kind[k] * rng.uniform(0.97, 1.03)) for kind in kinds] for k in (0, 1))
    plan = nfold.schedule(nfold.Instance("preemptive", 247, *times), threads=1)
    assert (plan.stopped_by, plan.schedule_source) == ("goal", "local search")
    assert max(Counter(part.job for part in plan.parts).values()) >= 3


@pytest.mark.parametrize("method", ["auto", "eptas"])
@pytest.mark.parametrize(
    ("arguments", "eps", "makespan"),
    [
        (("preemptive", 40, [1] * 40 + [99], [99] * 40 + [1]), 0.01, 150.5),
        (("preemptive", 3, [2, 0, 8, 2, 1], [1, 5, 0, 1, 6]), 0.01, 9),
        (
            ("splittable", 2, [3000, 2000, 2000, 2000] + [1] * 200, [2000] * 4 + [0] * 200),
            0.01,
            9500,
        ),
        (("class", 2, [3000] * 3 + [2000] * 2 + [1] * 200, [0], [0] * 205), 0.02, 7000),
    ],
)
def test_instances_that_once_stalled(arguments, eps, makespan, method):
    instance = nfold.Instance(*arguments)
    plan = nfold.schedule(instance, eps=eps, method=method, threads=1)
    assert plan.stopped_by == "goal" and plan.lower_bound <= makespan
    assert nfold.check(instance, plan).ok


def test_a_run_that_is_limited_by_work_repeats_on_any_number_of_threads():
    rng, answers = random.Random(1), set()
    times = ([rng.randint(200, 2000) for _ in range(60)] for _ in "ps")
    jobs = nfold.Instance("preemptive", 35, *times)._jobs
    for threads in (1, 2, 2):
        run, incumbent = Run(threads=threads), Incumbent(jobs, 0, starting_layout(jobs))
        run.control = _core.Control(threads=threads).limited(work=2e8)
        by_all_steps(incumbent, run, True)
        answers.add((incumbent.bound, incumbent.version, *incumbent.layout.start.tolist()))
    assert len(answers) == 1 and incumbent.bound_source in ("mcip", "trees")


def test_trees_take_jobs_that_are_all_shorter_than_a_unit():
    jobs = nfold.Instance("splittable", 2, processing=[3, 4] * 3000, setup=[1] * 6000)._jobs
    cover = _core.TreeCover(jobs.core, Fraction(27), 500, True, {}, (), (), 1)
    assert cover.fits(1e6, _core.Control(10)) is True


def test_a_setup_on_the_edge_of_small_is_judged_alike_by_the_grid_and_the_rounding():
    setup = 84768513572251303
    T = 1920 * setup
    times = [T // 11 + 7 * j + j * j * 10**16 for j in range(20)]
    jobs = nfold.Instance("class", 3, processing=times, setup=[setup], classes=[0] * 20)._jobs
    assert Trial(jobs, sized_grid(jobs, T / jobs.unit, 60, "interpolate")).limit > 0
