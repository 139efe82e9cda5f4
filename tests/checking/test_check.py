"""`nfold.check` confirms what prices and formulas prove, and catches what was altered."""

import ast
import dataclasses
import json
import os
import random
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

import nfold
from commands import EXAMPLES, run
from nfold import _core
from nfold.checking.clock import Clock
from nfold.checking.schedules.claims import refutes
from nfold.checking.schedules.workload import Workload
from nfold.formats.programs.results import result_json
from nfold.formats.schedules import schedule_writer
from nfold.formats.schedules.certificates import read_certificate
from nfold.scheduling.eptas.certificate import certificate_of
from nfold.scheduling.eptas.trial import Trial
from nfold.scheduling.incumbent import Incumbent
from nfold.scheduling.models.fitted import sized_grid, whole_grid
from nfold.scheduling.models.grid import Refuted
from small_programs import small_program
from tiny_schedules import MODELS, quick_bound, solved

SAVED = Path(__file__).parents[1] / "saved"
PACKAGE = Path(__file__).parents[2] / "python" / "nfold"
ROUNDS = int(os.environ.get("NFOLD_CHECK_ROUNDS", "1"))


def random_instance(model, seed):
    """Short and long setups, few and many jobs to a class, and times that are not whole."""
    rng = random.Random(f"{model} {seed}")
    m, top = rng.randint(2, 8), rng.choice([4, 30, 1000, 10**25])
    n = {"class": rng.randint(m + 1, 8 * m), "splittable": rng.randint(1, 2 * m)}.get(model)
    n = n or rng.randint(m + 1, 2 * m)
    k = rng.randint(1, m + 1) if model == "class" else n
    unit, least = rng.choice([1, 1, Fraction(3, 7)]), rng.choice([0, top // 2, top])
    longest = rng.choice([[top // 20], [top], [2 * top], [0, top // 100, top]])
    return nfold.Instance(
        model,
        m * (rng.choice([1, 1, 9, 10**8]) if model == "splittable" else 1),
        [rng.randint(least, top) * unit for _ in range(n - 1)] + [top * unit],
        [rng.randint(0, rng.choice(longest)) * unit for _ in range(k)],
        [rng.randrange(k) for _ in range(n)] if model == "class" else None,
    )


def grids(jobs, T):
    yield sized_grid(jobs, T, 24, "interpolate")
    yield whole_grid(jobs, T, 40)
    if jobs.model == "class":
        yield sized_grid(jobs, T, 24, "interpolate", job_rows=False)


@pytest.mark.parametrize("model", MODELS)
def test_all_prices_that_refute_a_target_give_a_certificate_that_holds(model):
    refutations = 0
    for seed in range(12 * ROUNDS):
        instance = random_instance(model, seed)
        jobs, load = instance._jobs, Workload.of(instance)
        low = quick_bound(jobs)[0]
        for grid in (g for k in (97, 100, 102) for g in grids(jobs, low * k / 100)):
            try:
                trial = Trial(jobs, grid, spare=True)
            except Refuted:
                continue
            # With a cutoff the solver stops at the first prices that suffice, however narrowly.
            answer = solved(trial, 1e9, method="relax", cutoff=trial.machines)
            if refutation := trial.refutation(answer):
                refutations += 1
                certificate = read_certificate(certificate_of(jobs, refutation), "")
                assert refutes(load, certificate, Clock()), (seed, grid)
    assert refutations > 12


@pytest.mark.parametrize("model", MODELS)
def test_every_quick_bound_is_confirmed(model):
    for seed in range(60 * ROUNDS):
        instance = random_instance(model, seed)
        plan, jobs = nfold.schedule(instance, eps=9, method="eptas"), instance._jobs
        bound = _core.Attainable(jobs.core).round_up(
            quick_bound(jobs)[0], False, plan.makespan / jobs.unit
        )
        report = nfold.check(instance, dataclasses.replace(plan, lower_bound=bound * jobs.unit))
        assert (report.ok, report.search_part, report.unchecked) == (True, 0, ()), seed


def test_a_bound_from_a_search_keeps_the_certificate_below_it():
    plan = nfold.schedule(nfold.Instance("preemptive", 2, [90, 90, 90], [9, 9, 9]), eps=9)
    incumbent = Incumbent(plan.instance._jobs, 0, plan._layout)
    for value, certificate in ((5, "low"), (9, None), (7, "high"), (6, "between")):
        incumbent.offer_bound(value, "", certificate=certificate)
    assert (incumbent.bound, incumbent.certificate) == (9, "high")


@cache
def priced_plan():
    instance = nfold.read_instance(EXAMPLES / "orders.csv", machines=5)
    return nfold.schedule(instance, method="eptas", eps=0.02)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
def test_every_format_carries_the_certificate(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(schedule_writer, "_CELL_CHARACTERS", 250)
    plan = priced_plan()
    plan.write(path := tmp_path / f"plan.{suffix}")
    report = nfold.check(EXAMPLES / "orders.csv", path)
    assert report == nfold.check(plan.instance, plan) == nfold.check(plan.instance, str(path))
    assert (report.recomputed_bound, report.search_part) == (plan.lower_bound, 0)
    assert "It follows from the certificate" in report.confirmed[-1]
    assert run("check", EXAMPLES / "orders.csv", path).out == f"{report}\n"


@pytest.mark.parametrize(
    ("problem", "answer"),
    [
        (EXAMPLES / "orders.csv", "weights-1.json"),
        (EXAMPLES / "orders.csv", "weights-1.csv"),
        ("classes.json", "classes-1.json"),
        ("preemptive.json", "layers-1.json"),
        (EXAMPLES / "cutting.lp", "named-prices-1.json"),
        ("program-1.json", "result-1.json"),
    ],
)
def test_saved_certificates_of_version_1_still_prove_their_bounds(problem, answer):
    report = nfold.check(SAVED / problem, SAVED / answer)
    assert (report.ok, report.search_part, report.unchecked) == (True, 0, ())
    assert "follows from the certificate" in str(report) or "from the prices" in str(report)


@pytest.fixture
def altered(tmp_path):
    def check(problem, answer, change):
        document = json.loads((SAVED / answer).read_text())
        change(document)
        (path := tmp_path / answer).write_text(json.dumps(document))
        report = nfold.check(SAVED / problem, path)
        assert run("check", SAVED / problem, path).status == (not report)
        return report

    return check


def setting(*path):
    """A change that puts the last argument at the place that the others lead to."""

    def change(document):
        for key in path[:-2]:
            document = document[key]
        document[path[-2]] = path[-1]

    return change


ORDERS = EXAMPLES / "orders.csv", "weights-1.json"
LAYERS = "preemptive.json", "layers-1.json"
CLASSES = "classes.json", "classes-1.json"
PROGRAM = "program-1.json", "result-1.json"
NAMED = EXAMPLES / "cutting.lp", "named-prices-1.json"


@pytest.mark.parametrize(
    ("files", "change", "fault"),
    [
        (ORDERS, setting("parts", 0, "processing", 1), "Job"),
        (ORDERS, setting("certificate", "weights", 3, 10**20), "does not rule out"),
        (ORDERS, setting("certificate", "target", 500), "does not rule out a makespan of 500"),
        (ORDERS, setting("lower_bound", 600), "above this schedule's makespan"),
        (LAYERS, setting("certificate", "prices", 0, 10**20), "does not rule out"),
        (CLASSES, setting("certificate", "classes", 0, "counts", 0, 99), "does not rule out"),
        (PROGRAM, setting("x", 2, [9]), "not feasible"),
        (PROGRAM, setting("prices", 0, "7/8"), "but the file says that they give 10.875"),
        (PROGRAM, setting("prices", 0, -1), "prove nothing"),
        (PROGRAM, setting("prices", [1, 2]), "must be a list of 1"),
        (PROGRAM, setting("price_bound", "43/4"), "The prices give 10.875, but"),
        (PROGRAM, setting("bound", 10), "better than the bound 10"),
        (PROGRAM, setting("farkas", True), "The prices"),
        (NAMED, setting("prices", "long", 9), "but the file says that they give"),
        (NAMED, setting("prices", "z", 1), "has no row 'z'"),
    ],
)
def test_an_altered_solution_price_or_bound_is_a_fault(altered, files, change, fault):
    report = altered(*files, change)
    assert not report.ok and fault in str(report.faults)


def test_a_bound_that_is_raised_or_has_lost_its_proof_is_not_confirmed(altered):
    saved = json.loads((SAVED / ORDERS[1]).read_text())
    report = altered(*ORDERS, setting("lower_bound", saved["lower_bound"] + 1))
    assert (report.ok, report.recomputed_bound, report.search_part) == (
        True,
        saved["lower_bound"],
        1,
    )
    assert "The last 1 of it rests on the solver's search alone" in report.unchecked[0]
    assert altered(*ORDERS, setting("certificate", None)).search_part > 0
    report = altered(*PROGRAM, setting("prices", None))
    assert (report.ok, report.recomputed_bound, report.search_part) == (True, None, None)


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (setting("certificate", "weights", 2, -1), r"certificate.weights\[2\] is -1"),
        (setting("certificate", "weights", []), "not empty"),
        (setting("certificate", "target", 0), "must be above 0"),
        (setting("certificate", "classes", 0, "counts", [1] * 99), "a count for each length"),
        (setting("certificate", 7), "must be an object"),
    ],
)
def test_a_malformed_certificate_is_bad_input(altered, change, error):
    with pytest.raises(nfold.InputError, match=error):
        altered(*CLASSES, change)


@pytest.mark.parametrize(("problem", "answer"), [ORDERS, PROGRAM])
def test_what_takes_too_long_is_not_confirmed(problem, answer):
    report = nfold.check(SAVED / problem, SAVED / answer, time_limit=0)
    assert report.ok and report.search_part != 0 and "time limit" in report.unchecked[0]
    assert "time limit" in run("check", SAVED / problem, SAVED / answer, "--time-limit", 0).out


def test_the_report_is_immutable_and_the_arguments_are_checked():
    plan, program = priced_plan(), small_program(0).build()
    with pytest.raises(dataclasses.FrozenInstanceError):
        nfold.check(plan.instance, plan).faults = ()
    for problem, answer, options, error in [
        (program, plan, {}, "must be an Instance"),
        (plan.instance, nfold.solve(program), {}, "must be a Program"),
        (program, 7, {}, "answer is 7"),
        (plan.instance, plan, {"time_limit": -1}, "time_limit is -1"),
    ]:
        with pytest.raises(nfold.InputError, match=error):
            nfold.check(problem, answer, **options)


@pytest.mark.parametrize("kind", ["plain", "huge_numbers", "missing_bounds"])
def test_the_solver_s_prices_prove_what_it_says(tmp_path, kind):
    for seed in range(60 * ROUNDS):
        program = small_program(seed, **({} if kind == "plain" else {kind: True})).build()
        result = nfold.solve(program)
        (path := tmp_path / "answer.json").write_text(result_json(result, program))
        report = nfold.check(program, path)
        assert report.ok and report == nfold.check(program, result), seed
        if result.farkas or result.proof == "empty brick":
            assert report.confirmed[-1].startswith("There is no solution"), seed
        elif result.status == "optimal" and result.prices is not None:
            sign = -1 if program.maximize else 1
            assert sign * result.price_bound <= sign * report.recomputed_bound, seed
            assert sign * report.recomputed_bound <= sign * result.objective, seed


def test_prices_by_row_name_prove_the_bound_of_a_model_file(tmp_path):
    paths = [tmp_path / name for name in ("p.mps", "p.dec", "answer.json")]
    confirmed = 0
    for seed in range(30 * ROUNDS):
        program = small_program(seed).build()
        if not program.count.all() or program._scale % 3 == 0:  # MPS has no thirds
            continue
        program.write(paths[0])
        program.write(paths[1])
        run("solve", paths[0], "--dec", paths[1], "--output", paths[2])
        report, saved = nfold.check(paths[0], paths[2]), json.loads(paths[2].read_text())
        assert report.ok, seed
        if saved["farkas"] or saved["proof"] in ("relaxation", "empty brick"):
            confirmed += 1
            assert not report.unchecked, seed
    assert confirmed > 5


def test_rows_with_decimals_ranges_and_a_constant_have_prices_in_the_user_s_terms(tmp_path):
    (model := tmp_path / "p.lp").write_text(
        "Maximize\n obj: 1.5 x + 2.5 y + z + w + 7\nSubject To\n tie: 0.2 x + 0.6 z <= 2.1\n"
        " a: x + y <= 9\n b: z + w <= 5\nBounds\n y <= 1\n w <= 1\nGeneral\n x y z w\nEnd\n"
    )
    (dec := tmp_path / "p.dec").write_text("NBLOCKS\n2\nBLOCK 1\na\nBLOCK 2\nb\nMASTERCONSS\ntie\n")
    assert run("solve", model, "--dec", dec, "--output", tmp_path / "a.json").status == 0
    price = json.loads((tmp_path / "a.json").read_text())["prices"]["tie"]
    assert Fraction(price) == pytest.approx(1 / 0.6)
    report = nfold.check(model, tmp_path / "a.json")
    assert (report.ok, report.claimed_bound, report.recomputed_bound) == (True, Fraction(45, 2), 23)


def test_a_parity_obstacle_is_confirmed_and_a_false_one_is_not():
    def program(side):
        return nfold.Program([[3, 1]], [[1, -1]], [side], [1], [0, 0], count=[10**9], upper=10**6)

    result = nfold.solve(program(4 * 10**9 + 2))
    assert "no whole numbers" in nfold.check(program(4 * 10**9 + 2), result).confirmed[0]
    report = nfold.check(program(4 * 10**9), result)
    assert (report.confirmed, len(report.unchecked)) == ((), 1)


def test_bricks_with_wide_or_no_bounds_are_confirmed():
    rng = random.Random(1)
    cost = [[rng.randint(1, 99) for _ in range(4)] for _ in range(30)]
    b2 = [[rng.randint(-(10**9), 10**9)] for _ in cost]
    for upper in (10**12, None):
        program = nfold.Program([[1, 2, 0, 1]], [[3, -2, 2, -3]], [10**11], b2, cost, upper=upper)
        result = nfold.solve(program)
        report = nfold.check(program, result)
        assert report.ok and result.price_bound <= report.recomputed_bound <= result.objective


def imports_of(module):
    """The modules of nfold that this one needs when it is loaded."""
    path = PACKAGE / f"{module.replace('.', '/')}.py"
    tree = ast.parse(path.read_text("utf-8") if path.exists() else "")
    for node in ast.walk(tree) if module.startswith("checking") else tree.body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = getattr(node, "module", None)
            names = [f"{prefix}.{one.name}" if prefix else one.name for one in node.names]
            for name in (prefix or "", *names):
                if name.startswith("nfold."):
                    yield name.removeprefix("nfold.")


def test_the_checker_shares_no_code_with_the_search_or_the_mcip():
    own = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        for path in (PACKAGE / "checking").rglob("*.py")
    }
    reached, waiting = set(), list(own)
    while waiting:
        if (module := waiting.pop()) not in reached:
            reached.add(module)
            waiting += imports_of(module)
    files = {module for module in reached if (PACKAGE / f"{module.replace('.', '/')}.py").exists()}
    assert not {module for module in reached if module.startswith(("mcip", "solver"))}
    data = {"instance", "jobs", "times", "layout", "schedule", "feasibility"}
    assert {
        m.removeprefix("scheduling.problem.") for m in files if m.startswith("scheduling.")
    } == data
    assert not [module for module in own if any("_core" in name for name in imports_of(module))]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("n", [0, 2])
def test_no_jobs_and_jobs_of_no_length_have_a_confirmed_bound(model, n):
    instance = nfold.Instance(model, 3, [0] * n, [0] * n, [0] * n if model == "class" else None)
    report = nfold.check(instance, nfold.schedule(instance))
    assert (report.ok, report.recomputed_bound, report.search_part) == (True, 0, 0)


def test_the_prices_of_an_mcip_with_paths_for_bricks_are_confirmed():
    jobs = [nfold.mcip.BasicObject([work], nfold.mcip.Blocks(setup=2)) for work in (11, 9, 14, 6)]
    program = nfold.mcip.MCIP(jobs, machines=5, bound=20, minimize="machines", layer=1).program()
    report = nfold.check(program, nfold.solve(program))
    assert (report.ok, report.recomputed_bound, report.search_part) == (True, 3, 0)
