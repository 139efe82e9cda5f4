"""Each search on its own: provers against brute force and HiGHS, and finders on poor starts."""

import json
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest

import nfold
from bench.families import applied, blocks, classics, programs
from highs import highs_optimum
from nfold import _core
from nfold.solver.engine import run_core
from small_programs import HANG_SECONDS, small_program

STEPS = ["rounded rows", "fixing", "cuts", "counting"]
SEARCHES = [name for name in _core.techniques() if name not in [*STEPS, "pairs"]]
STALLS = {
    "almost_even_rows": 198361,
    "big_equation_wide": -1053,
    "budgets_bridges": -15066450,
    "counted_a": 197,
    "hard_brick_commitment": 529475,
    "hard_brick_lot_sizing": 269944,
    "row_gcd_infeasible": None,
    "row_gcd_two_bricks": 12091000000,
}


def text(*parts):
    return " ".join(map(str, np.concatenate([np.ravel(part) for part in parts])))


def assignment(seed, agents=3, jobs=18):
    rng = np.random.default_rng(seed)
    weight = rng.integers(1, 100, (agents, jobs))
    cost = 111 - weight + rng.integers(-10, 11, weight.shape)
    return blocks.gap(text([agents, jobs], cost, weight, weight.sum(axis=1) * 8 // (10 * agents)))


def location(seed, sites=6, customers=14):
    rng = np.random.default_rng(seed)
    demand = rng.integers(5, 35, customers)
    capacity = rng.integers(demand.sum() // 5, demand.sum() // 2, sites)
    serving = rng.integers(1, 100, (customers, sites))
    opening = capacity * rng.integers(2, 6, sites)
    return blocks.facility(text([sites, customers], capacity, opening, demand, serving))


def knapsack(seed, items=22, rows=3):
    rng = np.random.default_rng(seed)
    weight = rng.integers(1, 1000, (rows, items))
    profit = 5 * (weight.sum(axis=0) // rows + rng.integers(0, 500, items))
    return blocks.mdknapsack(text([items, rows, 0], profit, 6 * weight, 3 * weight.sum(axis=1) + 5))


def packing(seed, items=40):
    return blocks.bins(np.random.default_rng(seed).integers(200, 500, items), [1] * items, 1000)


FAMILIES = {"assignment": assignment, "location": location, "knapsack": knapsack}


@cache
def solved(family, seed):
    program = nfold.Program(**FAMILIES[family](seed))
    result = nfold.solve(program, time_limit=HANG_SECONDS)
    assert result.objective == optimum_by_highs(program)
    return program, result


def run(program, only=None, off=(), work=float("inf"), threads=1, **options):
    off = [*off, *(name for name in SEARCHES if only and name not in only)]
    control = _core.Control(HANG_SECONDS, 2**30, threads).limited(work=work)
    return run_core(program, control, switched_off=off, **options).outcome


@pytest.mark.parametrize("off", [[], *([step] for step in STEPS)], ids=str)
@pytest.mark.parametrize(
    ("search", "family"),
    [
        *(("branch and cut", family) for family in FAMILIES),
        ("Lagrangian tree", "assignment"),
        ("Lagrangian tree", "location"),
    ],
)
def test_a_flat_tree_alone_proves_the_optimum_and_never_loses_it(search, family, off):
    nodes = 0
    for seed in range(4):
        program, best = solved(family, seed)
        outcome = run(program, [search], off, witness=best.x.ravel())
        assert (outcome.status, outcome.objective) == ("optimal", best.objective)
        nodes += outcome.nodes
    assert nodes > 0


@pytest.mark.parametrize("family", ["assignment", "location"])
def test_branch_and_price_alone_proves_the_optimum_and_never_loses_it(family):
    for seed in range(3):
        program, best = solved(family, seed)
        outcome = run(program, ["branching"], witness=best.x.ravel())
        assert (outcome.status, outcome.objective) == ("optimal", best.objective)


def optimum_by_highs(program):
    return highs_optimum(
        nfold.Program.from_bricks(program.bricks, b1=program.b1, sense1=program.sense1)
    )


def mycielski(steps):
    """The edges of a graph without triangles that needs steps + 2 colours."""
    n, edges = 2, [(0, 1)]
    for _ in range(steps):
        shadows = [(a + n, b) for edge in edges for a, b in (edge, edge[::-1])]
        n, edges = 2 * n + 1, [*edges, *shadows, *((n + v, 2 * n) for v in range(n))]
    return np.array(edges)


@pytest.mark.parametrize("sense", ["=", ">="])
def test_branching_on_pairs_closes_a_gap_in_fewer_nodes(sense):
    program = nfold.Program(**{**classics.colours(mycielski(2), spare=2), "sense1": sense})
    ours, plain = (run(program, ["branching"], off) for off in ([], ["pairs"]))
    assert (ours.status, ours.objective, plain.objective) == ("optimal", 4, 4)
    assert 1 < ours.nodes < plain.nodes


@pytest.mark.parametrize("sense", ["=", ">=", "<="])
def test_branching_on_pairs_agrees_with_enumeration(sense):
    subsets = np.arange(2**9)[:, None] >> np.arange(9) & 1
    for seed in range(8):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(25, 50, 9)
        data = {**blocks.bins(sizes, [1] * 9, 100), "sense1": sense}
        # Items that gain must not be dropped from a second bin.
        items = rng.integers(-30, -5, 9) if sense == "<=" else rng.integers(-1, 6, 9)
        data["cost"] = np.broadcast_to([*items, 25], data["cost"].shape)
        least = np.array([0, *[np.inf] * (2**9 - 1)])  # by the set of items in the bins so far
        for _ in data["cost"]:
            before = least.copy()
            for taken in np.flatnonzero(subsets @ sizes <= 100):
                sets = np.flatnonzero((np.arange(2**9) & taken == 0) | (sense == ">="))
                np.minimum.at(least, sets | taken, before[sets] + subsets[taken] @ items + 25)
        outcome = run(nfold.Program(**data), ["branching"])
        optimum = least.min() if sense == "<=" else least[-1]
        assert (outcome.status, outcome.objective) == ("optimal", optimum)


@pytest.mark.parametrize("family", ["narrow", "coupled", "choice", "convex"])
def test_a_core_gives_the_answer_of_the_whole_program(family):
    cores = 0
    for seed in range(6):
        program = nfold.Program(**programs.FAMILIES[family](6000, seed))
        ours, whole = run(program), run(program, off=["core"])
        assert (ours.status, ours.objective) == ("optimal", whole.objective)
        cores += sum(effort[3] for effort in ours.efforts if effort[0] == "core")
    assert cores > 0


def test_a_core_that_lacks_the_needed_brick_proves_no_more_than_its_limit():
    # Only the last brick can make the sum odd, and it is the furthest from a tie.
    n = 20_000
    cost, A1 = np.arange(1, n + 1)[:, None], np.full((n, 1, 1), 2)
    cost[-1], A1[-1] = 10**6, 1
    outcome = run(nfold.Program(A1, [[1]], [5], [[1]] * n, cost, sense2="<=", upper=1))
    assert (outcome.status, outcome.objective) == ("optimal", 10**6 + 3)
    assert [effort[3] for effort in outcome.efforts if effort[0] == "core"] >= [2]


@pytest.mark.parametrize(
    ("family", "n"),
    [("colouring", 14), ("conflicts", 24), ("long_vectors", 12), ("commodities", 22)],
)
def test_classic_kinds_agree_with_highs(family, n):
    program = nfold.Program(**getattr(classics, family)(n, 2))
    result = nfold.solve(program, time_limit=HANG_SECONDS)
    assert (result.status, result.objective) == ("optimal", optimum_by_highs(program))


@pytest.mark.parametrize("off", [[], STEPS], ids=["with the steps", "without"])
def test_small_programs_agree_with_brute_force_without_the_tables(off, monkeypatch):
    off = [*off, "dynamic program", "halves", "sums", "transposed", "unfolded"]
    monkeypatch.setattr(_core, "solve", partial(_core.solve, switched_off=off))
    proofs = set()
    for seed in range(300):
        small = small_program(seed)
        result = nfold.solve(small.build(), time_limit=HANG_SECONDS, threads=1)
        assert (result.stopped_by, result.objective) == ("goal", small.optimum()), f"seed {seed}"
        proofs.add(result.proof)
    assert "branch and cut" in proofs


@pytest.mark.parametrize("finder", ["local search", "dive", "columns", "neighbourhood"])
def test_a_finder_alone_improves_a_start(finder):
    program, best = solved("knapsack", 0)
    sources = set()
    outcome = run(
        program,
        [finder],
        work=3e7,
        start_x=np.zeros(program.n, np.int64),
        progress=lambda best, bound, source: sources.add(source),
    )
    assert finder in sources and outcome.objective <= 0.99 * best.objective


def test_the_greedy_search_alone_packs_bins():
    data = packing(0)
    outcome = run(nfold.Program(**data), ["greedy"], work=3e7)
    assert outcome.objective <= outcome.bound + 1 < len(data["cost"])


@pytest.mark.parametrize("family", applied.FAMILIES)
def test_applied_programs_come_near_their_bound(family):
    result = nfold.solve(
        nfold.Program(**applied.FAMILIES[family](200, 3)), gap=0.01, time_limit=HANG_SECONDS
    )
    assert result.stopped_by == "goal" and result.gap <= 0.01
    assert {effort.kind for effort in result.statistics} == {"search", "oracle"}


def test_local_search_alone_takes_counted_wide_and_quadratic_bricks_of_unlike_shapes():
    rng = np.random.default_rng(0)
    bricks, used = [], 0
    for i in range(30):
        t, top, count = 2 + i % 3, [1, 9, 10**6][i % 3], 1 + 7 * (i % 2)
        A1, point = rng.integers(100, 9000, (3, t)), rng.integers(0, top + 1, t)
        used = used + count * A1 @ point
        squares = rng.integers(1, 9, t) * (i % 5 == 0)
        cost = rng.integers(1000, 9000, t)
        own = {"sense2": "<=", "upper": top, "quadratic": squares, "count": count}
        bricks.append(nfold.Brick(A1=A1, A2=[[1] * t], b2=[point.sum()], cost=cost, **own))
    program = nfold.Program.from_bricks(bricks, b1=used * 9 // 10, sense1=">=")
    outcome = run(program, ["local search"], work=1e8, gap=(1, 1000))
    assert outcome.stopped_by == "goal"
    assert [effort[4] for effort in outcome.efforts if effort[0] == "local search"] > [0]


@pytest.mark.parametrize("name", STALLS)
def test_small_programs_that_are_hard_for_the_tables_are_settled(name):
    data = json.loads((Path(__file__).parent / "stalls" / f"{name}.json").read_text())
    result = nfold.solve(nfold.Program(**data), time_limit=HANG_SECONDS)
    assert (result.stopped_by, result.objective) == ("goal", STALLS[name])
    assert nfold.check(nfold.Program(**data), result).ok


def test_an_unbounded_brick_whose_oracle_is_slow_to_build_is_settled_by_the_plain_lp():
    rows = [[-2, 2, -1, 2, -1, 4]] * 2 + [[0, 3, 0, 10, 3, 20]] * 2
    slow = nfold.Brick(
        A1=[[10, 3, 3, 10, 3, -10], [0, 3, 0, -5, 10, 10]],
        A2=rows,
        b2=[2, 8, 25, 61],
        sense2=[">=", "<="] * 2,
        cost=[-5, 3, -2, 1, -1, 4],
        lower=[1, -1, None, -3, -3, -1],
        upper=[None, 0, None, None, 2, 3],
    )
    other = nfold.Brick(A1=[[-10], [-5]], A2=[[1]], b2=[1], sense2=">=", cost=[3], upper=None)
    program = nfold.Program.from_bricks([slow, other], b1=[-40, 68], sense1=[">=", "<="])
    assert run(program, work=3e8).status == "unbounded"


def test_a_brick_with_shuffled_columns_gets_the_same_oracle():
    data = applied.commitment(3, 1)
    order = np.random.default_rng(0).permutation(72)
    for name in ("A1", "A2", "cost", "lower", "upper"):
        data[name] = data[name][..., order]
    outcome = run(nfold.Program(**data), ["local search"], work=2e7)
    assert [effort[0] for effort in outcome.efforts if effort[1] == "oracle"] == ["diagram"]


def test_a_tree_that_two_searches_share_never_loses_the_optimum():
    for seed in range(3):
        program, best = solved("knapsack", seed)
        outcome = run(program, ["branching"], threads=2, witness=best.x.ravel())
        assert (outcome.status, outcome.objective) == ("optimal", best.objective)
        assert outcome.nodes > 100


@pytest.mark.parametrize(
    ("make", "only", "work"),
    [
        (partial(assignment, 1, 5, 50), None, 1e8),
        (partial(knapsack, 1, 80, 5), None, 1e8),
        (partial(knapsack, 1, 80, 5), ["branching"], 1e8),
        (partial(classics.vectors, 200, 1), None, 2e8),  # beside a slow relaxation
    ],
)
def test_searches_side_by_side_give_one_answer_on_any_number_of_threads(make, only, work):
    program, answers = nfold.Program(**make()), []
    for threads in (1, 2, 3):
        before, history = _core.threads_started(), []
        outcome = run(
            program, only, threads=threads, work=work, progress=lambda *s, h=history: h.append(s)
        )
        assert (_core.threads_started() > before) == (threads > 1)
        answers.append((outcome.x.tolist(), outcome.efforts, outcome.nodes, history))
    assert answers[0] == answers[1] == answers[2]


@pytest.mark.parametrize("limit", ["time_limit", "memory_limit"])
def test_the_limits_hold_while_blocks_are_handed_to_the_core(limit):
    program = nfold.Program(**applied.coupons5(20_000, 1))
    result = nfold.solve(program, **{limit: {"time_limit": 0, "memory_limit": 4e6}[limit]})
    assert (result.status, result.stopped_by, result.statistics) == ("unknown", limit, ())
