"""What only a workbook knows about its cells, and the reports of test runs."""

import csv
import datetime
import io
import json
import shlex
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest

import nfold
from commands import run
from tables import read_noting, times, xlsx

SAVED = Path(__file__).parent.parent / "saved" / "tables"
CASES = list(csv.DictReader((SAVED / "expected.csv").read_text("utf-8").splitlines()))
ROWS = [["Order", "Family", "Duration", "Setup"], ["A", "red", 1.5, 20], ["B", "red", 2, 20]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_tables_that_were_once_misread_or_refused(case, monkeypatch):
    monkeypatch.chdir(SAVED)
    arguments = ("schedule", case["file"], *shlex.split(case["options"]))
    ran = run(*arguments)
    if not case["value"]:
        assert ran.status == 2 and case["or_refusal_says"] in ran.err
        return
    makespan = Fraction(json.loads(run(*arguments, "--json").out)["makespan"])
    assert (ran.status, float(makespan)) == (0, pytest.approx(float(case["value"]), abs=0.001))
    assert case["says"] in ran.out


def formats(**by_cell):
    def change(sheet):
        for address, layout in by_cell.items():
            sheet[address].number_format = layout

    return change


def rewritten(content, old, new):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as before, zipfile.ZipFile(packed, "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(b"<v></v>", b"<v />").replace(old, new))
    return packed.getvalue()


def test_units_in_number_formats():
    change = formats(C2='0.0" Std."', C3=r"0\ \m\i\n", D2='0 "min";-0 "min"', D3='0 "min"')
    assert times(xlsx(change, Orders=ROWS)) == [(90, 20), (2, 20)]
    rows = [["Order", "Qty", "Time"], ["A", 120, 0.5]]
    assert times(xlsx(formats(B2='0 "pcs"', C2='0.0 "min/pc"'), Orders=rows)) == [(60, 0)]
    rows = [["Order", "Qty", "Speed"], ["A", 120, 60]]
    assert times(xlsx(formats(C2='0 "Stk/h"'), Orders=rows)) == [(2, 0)]
    assert times(xlsx(formats(C2="#,##0.00_);[Red](0.00)"), Orders=ROWS))[0] == (1.5, 20)


def test_a_header_of_two_rows_with_merged_cells():
    rows = [
        ["Order", "Minutes", None],
        [None, "Run", "Setup"],
        ["A", 30, 5],
        ["Week 2"],
        ["B", 9, 5],
    ]

    def change(sheet):
        for cells in ("A1:A2", "B1:C1", "A4:C4"):
            sheet.merge_cells(cells)

    assert times(xlsx(change, Orders=rows), model="class", unit="s") == [(1800, 300), (540, 300)]


def test_a_sum_formula_is_a_total_whatever_its_label_and_value():
    content = xlsx(
        Orders=[["Task", "Duration"], ["A", 5], ["B", 7], ["C", 9], ["Open", "=SUBTOTAL(9,B2:B4)"]]
    )
    assert times(rewritten(content, b"<v />", b"<v>14</v>")) == [(5, 0), (7, 0), (9, 0)]


def test_a_formula_that_gives_no_text_is_empty():
    content = xlsx(Orders=[*ROWS, ['=IF(1,"")', None, '=IF(1,"")']])
    assert len(times(rewritten(content, b'"><f>', b'" t="str"><f>'))) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xlsx(Orders=[*ROWS, ["C", "red", 3, "=D3"]]), "row 4.* '=D3', which was saved without"),
        (rewritten(xlsx(Orders=[*ROWS, ["C", "red", "=C3"]]), b"<v />", b"<v>0</v>"), "'=C3'"),
        (
            xlsx(lambda sheet: sheet.merge_cells("C2:C3"), Orders=ROWS),
            "each of those jobs or for all",
        ),
        (xlsx(formats(B2='0 "h"'), Orders=[["Job", "Time (min)"], ["A", 2]]), "shown in h, but"),
        (
            xlsx(formats(B2="h:mm AM/PM"), Orders=[["Job", "Duration"], ["A", datetime.time(8)]]),
            "time of day",
        ),
        (
            xlsx(Orders=[["Job", "Time"], ["A", 2]], Changeovers=[[None, "A"], ["B", 5], ["A", 0]]),
            "Changeovers",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, message):
    with pytest.raises(nfold.InputError, match=message):
        read_noting(content)


def test_setups_on_a_sheet_before_the_orders():
    setups = [["Setup times"], [], ["Colour", "Changeover (min)"], ["red", 10]]
    orders = [["Order", "Colour", "Hours"], ["A", "red", 1], ["B", "red", 2]]
    jobs, _ = read_noting(xlsx(Lookup=setups, Notes=[["none"]], Orders=orders))
    assert (jobs.processing, jobs.setup) == ((60, 120), {"red": 10})


def test_an_xls_file():
    jobs, notes = read_noting((SAVED / "excel-97.xls").read_bytes())
    assert (jobs.names, jobs.processing) == (("101", "102", "103", "104"), (60, 30, 1600, 40))
    assert jobs.setup == {"red": 10, "blue": 20} and "hidden" in notes and "due dates" in notes


def ods(*rows, head=""):
    def cell(value):
        if value.startswith("<"):
            return value
        kind = 'office:value-type="string"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(
        f"<table:table-row {row[0]}>{''.join(map(cell, row[1:]))}</table:table-row>" for row in rows
    )
    content = (SAVED / "calc.ods").read_bytes()
    old = zipfile.ZipFile(io.BytesIO(content)).read("content.xml").decode()
    start = old[old.index("<office:document-content") : old.index("<table:table-row>")]
    new = head + start + body + old[old.index("</table:table>") :]
    return rewritten(content, old.encode(), new.encode())


def number(value, text, more=""):
    kind = f'office:value-type="float" office:value="{value}" {more}'
    return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"


def test_an_ods_file():
    clock = '<table:table-cell office:value-type="time" office:time-value="PT26H30M00S"/>'
    filler = '<table:table-cell table:number-columns-repeated="16000"/>'
    content = ods(
        ("", "Order", "Family", "Duration", "Setup (min)", filler),
        (
            "",
            "A",
            number(7, 7, 'table:number-rows-spanned="2"'),
            number(1.5, "1,5 h"),
            number(5, 5),
        ),
        ('table:visibility="filter"', "B", "<table:covered-table-cell/>", clock),
        ('table:number-rows-repeated="2"', "C", number(7, 7), number(2, "2 h")),
        ('table:number-rows-repeated="1048000"', filler),
    )
    jobs, notes = read_noting(content)
    assert (jobs.processing, jobs.setup) == ((90, 1590, 120, 120), {"7": 5}) and "row 3" in notes


JUNIT = """<testsuites><testsuite name="outer"><testsuite name="inner" time="99">
<testcase classname="a" name="t1" time="1,200.5"><system-out>&lt;x&gt;</system-out></testcase>
<testcase name="t2" time="2"/></testsuite><testcase name="t3"><skipped/></testcase>
</testsuite></testsuites>"""


def test_junit():
    jobs, notes = read_noting(JUNIT.encode("utf-16"), "report")
    assert (jobs.names, jobs.classes) == (
        ("a::t1", "inner::t2", "outer::t3"),
        ("a", "inner", "outer"),
    )
    assert jobs.processing == (1200.5, 2, 0) and "no time" in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE t [<!ENTITY e "1">]>' + JUNIT, "does not expand"),
        ('<!DOCTYPE t [<!ENTITY e SYSTEM "other.xml">]>' + JUNIT, "does not expand"),
        ("<testsuite>" * 99, "nested deeper than the limit"),
        (JUNIT[:-9], "line 4.* not valid XML"),
        (JUNIT.replace('"2"', '"-2"'), "line 3.* negative"),
        ('<?xml version="1.0"?><orders/>', "no JUnit report"),
        (ods(("", "&e;"), head='<!DOCTYPE d [<!ENTITY e "1">]>'), "does not expand"),
        (ods(('table:number-rows-repeated="9999999"', "A")), "limit of 1,048,576 rows"),
        (ods(("", number(1, 1, 'table:number-columns-repeated="999999999"'))), "50,000,000 cells"),
        ("1,18\n2,12\n", "one number or two columns"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_faulty_reports_and_xml(content, message):
    with pytest.raises(nfold.InputError, match=message):
        read_noting(content)


@pytest.mark.parametrize(
    "content",
    [
        *("18\n12.5\n30.5\n", "18,0\r\n12,5\r\n\r\n30.5", "18 12.5 30.5", "18, 12.5, 30.5\n"),
        *("[18, 12.5, 30.5]", "# seconds\n18\n12.5\n30.5", "Duration\n18\n12.5\n30.5"),
        *(
            '{"build": 18, "setup": 12.5, "e2e": 30.5, "total": 61}',
            '[["test", 18], ["time", 12.5], ["c", 30.5]]',
        ),
        *(
            "a.py,18\nb.py,12.5\nc.py,30.5",
            "a b.py 18\nb.py\t12.5\nc.py  30.5",
            "a;18\nb;12,5\nc;30,5",
        ),
        '[{"nodeid": "a", "duration": 18}, {"nodeid": "b", "duration": 12.5}, '
        '{"nodeid": "c", "duration": 30.5}]',
    ],
)
def test_lists_of_durations_need_no_options(content):
    assert times(content, "times.txt") == [(18, 0), (12.5, 0), (30.5, 0)]


def test_a_fixture_in_the_first_test_is_pointed_out_and_can_become_the_setup():
    report = (SAVED / "fixture-in-first-test.json").read_bytes()
    assert "--setup estimate" in read_noting(report, setup=3)[1]
    assert times(report, setup="estimate") == [(1, 3), (1, 3), (1, 3), (Fraction(4, 5), 0)]
    assert (
        "median"
        in run(
            "schedule", SAVED / "fixture-in-first-test.json", "--machines", 2, "--setup", "estimate"
        ).out
    )


def test_a_time_that_is_no_number_among_seconds_by_name_is_refused_as_such():
    with pytest.raises(nfold.InputError, match=r"record 2.*'n/a', which is not a number"):
        nfold.read_instance({"a_spec.rb": 1.5, "b_spec.rb": "n/a", "c_spec.rb": 2}, machines=2)
