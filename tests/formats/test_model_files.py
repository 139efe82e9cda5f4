"""Solving model files, checking their answers, and writing programs as such files."""

import gzip
import json
import sys
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pytest

import nfold
from bench.families import programs
from commands import EXAMPLES, run
from nfold.decomposition.detection import GLOBAL, find_blocks
from nfold.formats.programs.files import read_program
from nfold.formats.source import Source, read_source

SAVED = Path(__file__).parents[1] / "saved"
CUTTING = (EXAMPLES / "cutting.lp").read_text()


def lp(objective="x + 2 y", row="x + y >= 1", bounds="x <= 4", kinds="General\n x y"):
    text = f"Minimize\n obj: {objective}\nSubject To\n c1: {row}\nBounds\n {bounds}\n{kinds}\nEnd\n"
    return Source("m.lp", text.encode())


def mps(head="", entry="x c1 1", side="1", tail=""):
    return Source(
        "m.mps",
        f"{head}NAME m\nROWS\n N obj\n G c1\nCOLUMNS\n M 'MARKER' 'INTORG'\n x obj 1\n {entry}\n"
        f" M 'MARKER' 'INTEND'\nRHS\n rhs c1 {side}\n{tail}BOUNDS\n UP b x 4\nENDATA\n".encode(),
    )


def solved(tmp_path, source, *options):
    (path := tmp_path / source.name).write_bytes(source.data)
    ran = run("solve", path, "--json", "--output", tmp_path / "answer.json", *options)
    assert run("check", path, tmp_path / "answer.json").status == 0
    return ran.status, json.loads(ran.out)


def test_a_file_of_another_kind_is_refused():
    with pytest.raises(nfold.InputError, match="not a JSON, MPS or LP file"):
        read_program(Source("m.txt", b"job,time\n"))


def test_reading_needs_no_other_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert run("solve", EXAMPLES / "cutting.lp").status == 0


def test_identical_blocks_merge_whatever_the_order_of_their_variables(tmp_path):
    shuffled = CUTTING.replace("a1 + a2 + a3", "a3 + a2 + a1").replace("rolls:", "rolls: 0 c2 +")
    (path := tmp_path / "m.lp").write_text(shuffled.replace("100 used6", "90 used6"))
    assert "6 blocks (2 distinct), 3 global rows" in run("solve", path).out


@pytest.mark.parametrize("family", ["narrow", "coupled", "choice", "tables", "loading"])
def test_the_blocks_of_a_written_program_are_found_again(tmp_path, family):
    program = nfold.Program(**programs.FAMILIES[family](60, 1))
    program.write(tmp_path / "p.mps")
    model = read_program(read_source(tmp_path / "p.mps"))
    found = find_blocks(model, "")
    assert [block == GLOBAL for block in found] == [not name.startswith("l") for name in model.rows]


def test_a_model_without_blocks_is_solved_with_a_note(tmp_path):
    random, names = np.random.default_rng(0), [f"x{j}" for j in range(12)]
    rows = [" + ".join(f"{random.integers(1, 9)} {x}" for x in names) + " >= 9" for _ in names]
    source = lp("x0", "\n ".join(rows), "x0 <= 3", "General\n" + " ".join(names))
    (path := tmp_path / "m.lp").write_bytes(source.data)
    ran = run("solve", path)
    assert (ran.status, "general MIP solver may be faster" in ran.err) == (0, True)


def test_mps_refuses_what_it_cannot_hold(tmp_path):
    with pytest.raises(nfold.InputError, match="1/3, which has no exact decimal"):
        nfold.Program([[1]], None, [1], None, [[Fraction(1, 3)]]).write(tmp_path / "p.mps")
    with pytest.raises(nfold.InputError, match="limit for MPS"):
        nfold.Program([[1]], None, [1], None, [[1]], count=[10**9]).write(tmp_path / "p.mps")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [(), ("--dec", EXAMPLES / "cutting.dec")])
def test_solve_answers_in_the_names_of_a_gzipped_file(tmp_path, options):
    packed = Source("m.lp.gz", gzip.compress(CUTTING.encode("utf-8-sig")))
    status, answer = solved(tmp_path, packed, *options)
    assert (status, answer["status"], answer["objective"]) == (0, "optimal", 5)
    assert sum(answer["x"][f"a{k}"] for k in range(1, 7)) == 5


@pytest.mark.parametrize(
    ("source", "status", "expected"),
    [
        (lp("0.1 x + 0.25 y + 1", "0.3 x + 0.7 y >= 2.05"), 0, {"objective": "7/4"}),
        (lp("- 6 x + y + [ 2 x^2 ] / 2"), 0, {"objective": -9, "x": {"x": 3, "y": 0}}),
        (mps("OBJSENSE\n MAX\n", tail="RANGES\n r c1 2.5\n"), 0, {"objective": 3, "bound": 3}),
        (lp(row="x + y = 1.5"), 4, {"status": "infeasible"}),
        (lp(bounds="0.2 <= x <= 0.8"), 4, {"status": "infeasible"}),
        (lp("x + y", "x + y >= 2", "x <= 1\n y <= 0"), 4, {"status": "infeasible"}),
        (lp("x", "0 x >= 1"), 4, {"status": "infeasible"}),
        (lp("3 x + y", "x + 0.5 y >= 1.2", kinds="General\n x"), 0, {"objective": "12/5"}),
        (lp("x - y"), 4, {"status": "unbounded"}),
    ],
)
def test_solve_on_small_models(tmp_path, source, status, expected):
    exit_status, answer = solved(tmp_path, source)
    assert (exit_status, {key: answer[key] for key in expected}) == (status, expected)


@pytest.mark.parametrize(("options", "staff", "version"), [((), 55, 2), (("--exact",), 56, 1)])
def test_an_answer_says_how_its_model_was_read(tmp_path, options, staff, version):
    _, answer = solved(tmp_path, lp("x", "x >= 55.00000000000001", "y <= 1"), *options)
    assert (answer["objective"], answer["version"]) == (staff, version)
    assert nfold.check(tmp_path / "m.lp", tmp_path / "answer.json").recomputed_bound == staff


def test_prices_under_an_earlier_releases_names_for_rows_still_count(tmp_path):
    (model := tmp_path / "m.lp").write_text("Min\n x + y\nst\n x + y >= 3\nGen\n x y\nEnd\n")
    old = {"format": "nfold-result", "status": "optimal", "objective": 3, "bound": 3, "x": {"x": 3}}
    (answer := tmp_path / "a.json").write_text(json.dumps(old | {"prices": {"HiGHS_R0": 1}}))
    assert nfold.check(model, answer).search_part == 0


def test_stats_leave_the_json_alone():
    plain, as_json = (
        run("solve", EXAMPLES / "cutting.lp", "--stats", *o) for o in ((), ["--json"])
    )
    assert json.loads(as_json.out)["objective"] == 5
    assert plain.out.endswith(as_json.err) and as_json.err.split()[:3] == ["name", "kind", "work"]


def mixed_program(quadratic):
    bricks = [
        nfold.Brick(
            [[1, 2]], [[1, 1]], [3], [0.5, 1.25], sense2="<=", count=3, quadratic=quadratic
        ),
        nfold.Brick([[1, -1, 0]], [[1, 1, 1]], [-2], [1, 2, -3], [None, -4, -2], [5, -1, None]),
        nfold.Brick([[3]], None, None, [2], upper=2),
    ]
    return nfold.Program.from_bricks(bricks, [11], sense1="<=", maximize=True)


@pytest.mark.parametrize("quadratic", [None, [0, -0.25]])
@pytest.mark.parametrize("name", ["p.mps", "p.mps.gz", "p.json"])
def test_a_written_program_has_the_same_optimum(tmp_path, name, quadratic):
    program = mixed_program(quadratic)
    for path in (name, "p.dec"):
        program.write(tmp_path / path)
    options = () if name == "p.json" else ("--dec", tmp_path / "p.dec")
    status, answer = solved(tmp_path, Source(name, (tmp_path / name).read_bytes()), *options)
    assert (status, Fraction(answer["objective"])) == (0, nfold.solve(program).objective)


def test_highs_finds_the_same_optimum_in_a_written_file(tmp_path):
    mixed_program(None).write(tmp_path / "p.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / "p.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(nfold.solve(mixed_program(None)).objective)


@pytest.mark.parametrize(
    ("problem", "answer", "objective"),
    [("program-1.json", "result-1.json", "10.75"), (EXAMPLES / "cutting.lp", "named-1.json", "5")],
)
def test_files_of_version_1_still_open_and_only_prices_confirm_a_bound(problem, answer, objective):
    verdict = json.loads(run("check", SAVED / problem, SAVED / answer, "--json").out)
    assert verdict["ok"]
    assert f"Its objective is {objective}." in verdict["confirmed"]
    has_prices = json.loads((SAVED / answer).read_text())["prices"] is not None
    assert ("bound" in str(verdict["confirmed"])) == has_prices
    assert ("The bound" in str(verdict["unchecked"])) != has_prices


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"objective": 4}, "objective is 5, but the file says 4"),
        ({"bound": 6}, "better than the bound 6"),
        ({"bound": 4}, '"optimal", but the bound is 4'),
        ({"x": None}, "holds none"),
        ({"x": {}}, 'Row "long" is 0, but must be at least 5'),
        ({"x": {"a1": 0.5}}, '"a1" is 0.5, which is not whole'),
        ({"x": {"z": 1}}, "no variable 'z'"),
        ({"status": "infeasible"}, "but the file holds a solution"),
        ({"status": "unbounded", "ray": {"used1": -1}}, "ray is not valid"),
    ],
)
def test_an_altered_answer_is_a_fault(tmp_path, change, fault):
    answer = json.loads((SAVED / "named-1.json").read_text()) | change
    (path := tmp_path / "answer.json").write_text(json.dumps(answer))
    ran = run("check", EXAMPLES / "cutting.lp", path)
    assert (ran.status, fault in ran.out) == (1, True)
