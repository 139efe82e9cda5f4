"""LP files: the model that is read is the one in the file, or the line is named."""

import re
from fractions import Fraction

import pytest

import nfold
from model_texts import columns, read, rows

PLAIN = """Maximize
 gain: 3 vans + 0.5 spare
Subject To
 room: 2 vans - spare <= 12
Bounds
 vans <= 4
General
 vans
End
"""
COLUMNS = {"vans": (3, 0, 4, True), "spare": (Fraction(1, 2), 0, None, False)}
ROWS = [(None, {"vans": 2, "spare": -1}, 12)]


def changed(old, new):
    assert old in PLAIN
    return read(PLAIN.replace(old, new), ".lp")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Maximize", "\\* fleet *\\\n\nMAX \\ what we earn"),
        ("Subject To", "s.t."),
        ("Subject To", "such that"),
        ("Subject To", "Subject To:"),
        ("Subject To", "st\nLazy Constraints 2"),
        ("General", "Binaries\nSemi-Continuous\nSOS\nintegers"),
        ("\n", " "),
        ("\n ", "\n"),
        ("\n", "\r\n\t"),
        (" ", "\u00a0"),
        ("- spare <=", "\u2212 spare ≤"),
        ("gain:", ""),
        ("room:", ""),
        ("room:", "2nd-room:"),
        ("room:", "bounds :"),
        ("2 vans - spare <= 12", "2vans-spare=<+1.2e1"),
        ("2 vans - spare <= 12", "\n+2\nvans\n+ -1 spare\n<\n12"),
        ("2 vans - spare <= 12", "2 * vans - 0.1 spare - 0.9 spare + 3 <= 15"),
        ("2 vans - spare <= 12", "12 >= 2 vans - spare"),
        ("2 vans - spare <= 12", "-inf <= 2 vans - spare <= 12"),
        ("vans <= 4", "4 >= vans spare <= +Infinity"),
        ("vans <= 4", "0 <= vans <= 4\n 0 <= spare <= 1e30"),
        ("vans <= 4", "4 >= vans >= 0"),
    ],
)
def test_other_spellings_are_the_same_model(old, new):
    model, notes = changed(old, new)
    assert (columns(model), rows(model), model.maximize, notes) == (COLUMNS, ROWS, True, [])


NAMES = "bin end max st gen bounds free inf e1 E x(1,'a') x[a-b,[2]] _1.5 Tür a\u2013b a\u00a0b"


@pytest.mark.parametrize("name", NAMES.split(" "))
def test_a_variable_may_have_nearly_any_name(name):
    for text in (PLAIN, PLAIN.replace("3 vans", "3\n vans").replace("room: 2 vans", "vans + vans")):
        if "\u00a0" not in name:
            model, notes = read(text.replace("vans", name), ".lp")
            assert (columns(model)[name], rows(model)[0][1][name], notes) == (
                COLUMNS["vans"],
                2,
                [],
            )
        else:
            assert name in read(text.replace("vans", name), ".lp")[0].variables


def test_the_layout_tells_a_variable_from_a_heading():
    text = PLAIN.replace("vans", "bin")
    model, (note,) = read(text.replace("General\n ", "General\n"), ".lp")
    assert (columns(model)["bin"], "read as the variable" in note) == (COLUMNS["vans"], True)
    model, _ = read(text.replace("General\n bin", "gen\n bin\nbin\n spare"), ".lp")
    assert [own[2:] for own in columns(model).values()] == [(4, True), (1, True)]
    with pytest.raises(nfold.InputError, match='line 8: "bin" may be the variable'):
        read(text.replace("General\n ", "general\n"), ".lp")


def test_in_gurobis_files_only_spaces_end_a_name():
    head = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
    model, (note,) = read(head + PLAIN.replace("vans", "2nd").replace("spare", "a-b"), ".lp")
    assert rows(model) == [(None, {"2nd": 2, "a-b": -1}, 12)]
    assert '"2nd" is read as the name of one variable' in note
    with pytest.raises(nfold.InputError, match=r"line 11: .* semi-continuous"):
        read(head + PLAIN.replace("End", "Semi-Continuous\n spare\nEnd"), ".lp")
    with pytest.raises(nfold.InputError, match="several objectives"):
        read(head + PLAIN.replace("Maximize", "Maximize multi-objectives"), ".lp")


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("vans => 2", [(2, {"vans": 1}, None)]),
        ("-2 <= vans + spare <= 5", [(-2, {"vans": 1, "spare": 1}, 5)]),
        (
            "vans == -0.1\n - spare > -3",
            [(Fraction("-0.1"), {"vans": 1}, Fraction("-0.1")), (-3, {"spare": -1}, None)],
        ),
        ("a: <= 1\n b: 0 >= -1\n vans - vans = 0", [(None, {}, 1), (-1, {}, None), (0, {}, 0)]),
        ("1e16 vans + vans >= 1e-30", [(Fraction("1e-30"), {"vans": 10**16 + 1}, None)]),
        ("vans >= -1e30", []),
    ],
)
def test_every_form_of_row(row, expected):
    assert rows(changed("room: 2 vans - spare <= 12", row)[0]) == expected


@pytest.mark.parametrize(
    ("objective", "cost", "squares", "offset"),
    [
        ("", [0, 0], None, 0),
        ("- 7", [0, 0], None, -7),
        ("2 + vans + 0.25", [1, 0], None, 2.25),
        ("vans - [ 3 vans ^ 2 + spare * spare ] / 2 + 1", [1, 0], [-1.5, -0.5], 1),
        ("[-3 vans^2 + 0 vans * spare]", [0, 0], [-3, 0], 0),
    ],
)
def test_every_form_of_objective(objective, cost, squares, offset):
    model, _ = changed("3 vans + 0.5 spare", objective)
    assert (model.cost, model.quadratic or None, model.offset) == (cost, squares, offset)


@pytest.mark.parametrize(
    ("lines", "bounds", "note"),
    [
        ("spare free", (None, None), ""),
        ("-inf <= spare <= -2", (None, -2), ""),
        ("spare = 2.5", (2.5, 2.5), ""),
        ("spare Free\n spare <= 3", (None, 3), ""),
        ("spare = 0\nBinary\n spare", (0, 0), ""),
        ("spare <= -2", (0, -2), "line 7: .* lower bound is still 0"),
        ("spare <= 2\n spare <= 3", (0, 3), "line 8: .* replaces the one on line 7"),
        ("-1 <= spare <= 4\nBinary\n spare", (0, 1), 'line 7: "spare" is binary'),
        ("sprae <= 1", (0, None), 'line 7: "sprae" is in no row'),
    ],
)
def test_every_form_of_bound(lines, bounds, note):
    model, notes = changed("vans <= 4", f"vans <= 4\n {lines}")
    assert columns(model)["spare"][1:3] == bounds
    assert [bool(re.search(note, own)) for own in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("Maximize", "Our fleet\nMaximize", "line 1: the text above the objective is not read"),
        ("Subject To", "Subject To\nUser Cuts", "line 5: user cuts are read as ordinary rows"),
        ("- spare", "- spare/2", 'line 4: "spare/2" is read as the name of one variable'),
        ("Bounds", "Bounds:", "line 5: with a colon, Bounds names a row"),
    ],
)
def test_a_doubtful_reading_gets_a_note(old, new, note):
    assert [note in own for own in changed(old, new)[1]] == [True]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Maximize", "Maximze", 'line 1: .* not with "Maximze"'),
        ("Maximize\n gain:", "/* a */\nmax:", "line 2: .* lp_solve"),
        ("Maximize", "Maximize multi-objectives", "line 1: .* several objectives"),
        ("Subject To", "Minimize", "line 3: .* several objectives"),
        ("Subject To\n", "", 'line 3: "room" stands where'),
        ("+ 0.5", "0.5", 'line 2: "0.5" stands where'),
        ("0.5", "0,5", 'line 2: "," stands where'),
        ("0.5", "1/2", 'line 2: "/" stands where'),
        ("0.5", "inf", "line 2: a coefficient is infinite"),
        ("0.5 spare", "spare^2", "line 2: a square or a product must"),
        ("0.5 spare", "[ vans * spare ] / 2", 'line 2: .* product of "vans" and "spare"'),
        ("0.5 spare", "[ vans ^ 3 ] / 2", "line 2: .* the exponent 2"),
        ("2 vans - spare", "2 (vans - spare)", r'line 4: "\(vans" is no name'),
        ("- spare", "+ [ spare ^ 2 ]", "line 4: .* quadratic constraints"),
        ("<= 12", "<= 12 + spare\n - vans <= 0", r'line 4: "\+" follows the end of a row'),
        ("<= 12", "<= spare", 'line 4: "spare" stands where a number should'),
        ("<= 12", "<= 12;", 'line 4: ";" follows the end of a row'),
        ("<= 12", "<=", 'line 5: "Bounds" stands where a number should'),
        (" <= 12", "", 'line 5: "Bounds" stands where'),
        ("<= 12", "= 1e30", "line 4: no value can meet"),
        ("room: ", "room: 1 >= ", "line 4: the two comparisons"),
        ("room: ", "room: vans = 1 -> ", "line 4: .* indicator"),
        ("vans <= 4", "2 vans <= 4", 'line 6: "vans" stands where'),
        ("vans <= 4", "vans", 'line 7: "General" stands where'),
        ("General", "Generel", 'line 8: "vans" stands where'),
        ("End", "Semi-Continuous\n spare\nEnd", 'line 10: .* semi-continuous .* "spare"'),
        ("End", "SOS\n s1: S1:: vans:1 spare:2\nEnd", "line 10: .* SOS"),
        ("End", "General Constraints\n g: spare = ABS ( vans )\nEnd", "line 10: .* general con"),
        ("End\n", "", "line 8: the file ends without End"),
        ("End", "End\nBinary\n spare", 'line 10: "Binary" follows End'),
    ],
    ids=lambda text: text[:24],
)
def test_a_fault_is_refused_with_its_line(old, new, message):
    with pytest.raises(nfold.InputError, match=message):
        changed(old, new)
