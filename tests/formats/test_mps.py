"""MPS files: the model that is read is the one in the file, or the line is named."""

import re
from fractions import Fraction

import pytest

import nfold
from model_texts import columns, read, rows

PLAIN = """NAME fleet
ROWS
 N cost
 L room
COLUMNS
 m1 'MARKER' 'INTORG'
 vans cost -3 room 2
 m2 'MARKER' 'INTEND'
 spare cost 0.5 room 1
RHS
 rhs room 12
BOUNDS
 UP bnd vans 4
ENDATA
"""
FIXED = """NAME          my fleet
ROWS
 N  cost
 L  my room                                                             00000003
COLUMNS
    M1        'MARKER'                 'INTORG'
    big van   cost                -3   $ a comment
              my room              2
    M2        'MARKER'                 'INTEND'
    spare     cost               0.5   my room              1
RHS
              my room             12
BOUNDS
 UP my set    big van              4
ENDATA
"""
COLUMNS = {"vans": (-3, 0, 4, True), "spare": (Fraction(1, 2), 0, None, False)}
ROWS = [(None, {"vans": 2, "spare": 1}, 12)]


def changed(old, new):
    assert old in PLAIN
    return read(PLAIN.replace(old, new), ".mps")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("NAME fleet\n", ""),
        ("NAME fleet", "* by hand\n\nNAME\n fleet"),
        ("\n", "  \r\n"),
        ("\n ", "\n"),
        ("\n", "\n  "),
        (" ", "\t"),
        (" ", "\u00a0"),
        ("-3", "\u22123"),
        ("ROWS\n N cost\n L", "rows\n n cost\n l"),
        ("'", ""),
        ("'", "\u2019"),
        ("rhs room", "room"),
        ("rhs room 12", "RHS room 12 $ tonnes"),
        ("bnd vans", "vans"),
        ("bnd", "BOUNDS"),
        ("12", "+1.2D+01"),
        ("0.5", ".500000000000000000000000"),
        (" L room", "LAZYCONS 2\n L room"),
        ("UP bnd vans 4", "UI bnd vans 4\n UP bnd vans 4.0\n PL bnd spare"),
        ("ENDATA", " UP bnd spare 1e+30\nRANGES\nSOS\nENDATA\n* the end"),
        ("NAME fleet", "NAME fleet\nOBJSENSE\n MIN\nOBJNAME cost"),
    ],
)
def test_other_spellings_are_the_same_model(old, new):
    model, notes = changed(old, new)
    assert (columns(model), rows(model), model.maximize, notes) == (COLUMNS, ROWS, False, [])


@pytest.mark.parametrize(
    "name", ["name", "NAME", "RHS", "ROWS", "ENDATA", "OBJSENSE", "MARKER", "1"]
)
@pytest.mark.parametrize("indent", [" ", ""])
def test_a_row_or_a_column_may_have_any_name(name, indent):
    text = PLAIN.replace("\n ", f"\n{indent}")
    assert columns(read(text.replace("vans", name), ".mps")[0])[name] == COLUMNS["vans"]
    assert rows(read(text.replace("room", name), ".mps")[0]) == ROWS


def test_the_fixed_format_has_spaces_in_names_and_blank_fields():
    model, notes = read(FIXED, ".mps")
    assert (rows(model), notes) == ([(None, {"big van": 2, "spare": 1}, 12)], [])
    assert columns(model)["big van"] == COLUMNS["vans"]
    with pytest.raises(nfold.InputError, match=r'line 12: the row "my roof" is not defined'):
        read(FIXED.replace("my room             12", "my roof             12"), ".mps")


@pytest.mark.parametrize(
    ("lines", "bounds", "is_integer", "note"),
    [
        ("LO b spare -2", (-2, None), False, ""),
        ("FX b spare 2.5", (2.5, 2.5), False, ""),
        ("FR b spare", (None, None), False, ""),
        ("MI b spare\n UP b spare -2", (None, -2), False, ""),
        ("BV b spare", (0, 1), True, ""),
        ("BV spare 1.0", (0, 1), True, ""),
        ("LI b spare 2", (2, None), True, ""),
        ("UI b spare 10E20", (0, None), True, ""),
        ("LO b spare -Infinity", (None, None), False, ""),
        ("UP b spare -2\n LO b spare 0", (0, -2), False, ""),
        ("UP b spare -2", (None, -2), False, 'line 14: "spare" has a negative upper bound'),
        ("FR b spare\n UP b spare 3", (None, 3), False, "line 15: .*The finite one holds"),
        ("UP other spare 3", (0, None), False, "line 14: only the first set of BOUNDS"),
    ],
)
def test_every_type_of_bound(lines, bounds, is_integer, note):
    model, notes = changed("bnd vans 4", f"b vans 4\n {lines}")
    assert columns(model)["spare"][1:] == (*bounds, is_integer)
    assert [bool(re.search(note, own)) for own in notes] == [True] * bool(note)


def test_a_marked_column_is_binary_only_without_any_bound():
    model, (note,) = changed(" UP bnd vans 4\n", "")
    assert (columns(model)["vans"][1:3], "is 0 or 1" in note) == ((0, 1), True)
    assert columns(changed("UP bnd vans 4", "LO bnd vans 0")[0])["vans"][1:3] == (0, None)


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize(
    ("kind", "width", "low", "high"),
    [
        ("L", "0.1", "11.9", "12"),
        ("L", "-4", "8", "12"),
        ("G", "-1e-17", "12", "12.00000000000000001"),
        ("E", "4", "12", "16"),
        ("E", "-4", "8", "12"),
        ("L", "0", "12", "12"),
        ("E", "1e30", "12", None),
    ],
)
def test_ranges(kind, width, low, high, first):
    before = "RHS" if first else "BOUNDS"
    text = PLAIN.replace(" L ", f" {kind} ").replace(before, f"RANGES\n r room {width}\n{before}")
    assert rows(read(text, ".mps")[0])[0][::2] == (Fraction(low), high and Fraction(high))


@pytest.mark.parametrize(
    "head",
    ["OBJSENSE\n MAX\n", "OBJSENSE MAXIMIZE\n", "OBJSENS\nmax\n", "*SENSE:Maximize\n"],
)
def test_every_spelling_of_the_sense_is_kept(head):
    assert read(head + PLAIN, ".mps")[0].maximize
    assert changed("ROWS", head + "ROWS")[0].maximize


def test_the_objective_is_the_first_free_row_or_the_named_one():
    text = PLAIN.replace(" N cost", " N miles\n N cost").replace("room 2", "room 2\n vans miles 7")
    for head, cost, other in (("", 7, "cost"), ("OBJNAME\n cost\n", -3, "miles")):
        model, (note,) = read(text.replace("ROWS", head + "ROWS"), ".mps")
        assert (model.cost[0], rows(model), f'row "{other}" of type N' in note) == (
            cost,
            ROWS,
            True,
        )


def test_a_constant_a_second_set_and_squares():
    model, notes = changed("room 12", "room 12 cost 1.5\n whatif room 1\nQUADOBJ\n vans vans 3")
    assert (model.offset, rows(model), list(model.quadratic)) == (-1.5, ROWS, [1.5, 0])
    assert "minus its entry in RHS" in notes[0] and "first set of RHS" in notes[1]


@pytest.mark.parametrize(
    "number",
    ["9007199254740993", "1e-300", "0.12345678901234567890123", "-123456789012345678901e3"],
)
def test_no_digit_is_lost(number):
    model, notes = changed("room 2", f"room {number}")
    assert (model.entries[2][0], notes) == (Fraction(number), [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("room 2", "room", 'line 7: the value after "room" is missing'),
        ("cost -3", "cost", 'line 7: "room" stands where a number should'),
        ("room 2", "room 1,5", 'line 7: "1,5" stands where'),
        ("room 2", "room nan", 'line 7: "nan" stands where'),
        ("room 2", "room inf", "line 7: a coefficient is infinite"),
        ("room 2", "room -25e9999999999", 'line 7: the number "-25e9999999999" is outside'),
        ("room 2", "room 1e-999", 'line 7: the number "1e-999" is outside the limits'),
        ("room 2", "room 0." + "1" * 2000, "line 7: .* limit of 1000 digits"),
        ("room 2", "roof 2", 'line 7: the row "roof" is not defined'),
        ("room 2", "room 2\n vans room 2", "line 8: .* duplicate entry"),
        ("RHS\n", " vans room 1\nRHS\n", 'line 10: the column "vans" began earlier'),
        ("rhs room 12", "rhs room", 'line 11: the value after "room" is missing'),
        ("room 12", "room 12\n rhs room 13", "line 12: .* another value in RHS on line 11"),
        ("room 12", "room -1e30", "line 11: no value can meet"),
        ("vans 4", "vans", 'line 13: the value after "vans" is missing'),
        ("vans 4", "vnas 4", 'line 13: the column "vnas" is not defined'),
        ("vans 4", "vans 4\n UP bnd vans 5", "line 14: .* another upper bound on line 13"),
        ("UP bnd", "UQ bnd", 'line 13: "UQ" is not a type of bound'),
        (" L room", " X room", "line 4: a row's type"),
        (" L room", " L room\n G room", "line 5: there is already a row"),
        ("BOUNDS", "BOUND", 'line 12: "BOUND" is not a section'),
        ("'INTEND'", "'INTEMD'", "line 8: a marker must be"),
        ("ROWS", "OBJSENSE\n MXA\nROWS", 'line 3: OBJSENSE must be MAX or MIN, not "MXA"'),
        ("ROWS", "OBJSENSE\nROWS", "line 2: MAX or MIN must follow"),
        ("ROWS", "OBJSENCE MAX\nROWS", 'line 2: "OBJSENCE" is not a section'),
        ("ROWS", "OBJNAME room\nROWS", "line 2: OBJNAME .* no row of type N"),
        ("ENDATA\n", "", "line 13: the file ends without ENDATA"),
        ("ENDATA", "ENDATA\nQMATRIX\n vans vans 1", "line 15: the model goes on"),
        ("UP bnd", "SC bnd", 'line 13: .* semi-continuous .* "vans"'),
        ("'INTORG'", "'SOSORG'", "line 6: .* SOS"),
        ("ENDATA", "SOS\n S1 SOS s1 1\nENDATA", "line 15: .* SOS"),
        ("ENDATA", "INDICATORS\n IF room vans 1\nENDATA", "line 15: .* indicator"),
        ("ENDATA", "QCMATRIX room\n vans vans 1\nENDATA", "line 15: .* quadratic constraints"),
        ("ENDATA", "QSECTION room\n vans vans 1\nENDATA", "line 15: .* quadratic constraints"),
        ("ENDATA", "QUADOBJ\n vans spare 1\nENDATA", 'line 15: .* product of "vans" and "spare"'),
        (" N cost", " N cost 2 1 0 0", "line 3: .* several objectives"),
    ],
    ids=lambda text: text[:24],
)
def test_a_fault_is_refused_with_its_line(old, new, message):
    with pytest.raises(nfold.InputError, match=message):
        changed(old, new)
