"""Totals and footers are left out with a note, and jobs that only look like them are kept."""

import pytest

import nfold
from tables import read_noting

PLAIN = "Order,Duration,Setup\nA,60,10\nB,30,10\nC,100,20\nD,40,20\n"
HEAD, RED, BLUE = (
    "Order,Family,Duration,Setup\n",
    "A,red,60,10\nB,red,30,10\n",
    "C,blue,100,20\nD,blue,40,20\n",
)
CLASSES = HEAD + RED + BLUE
BARE = "Task,Duration\nA,60\nB,30\nC,100\nD,40\n"
COUNTED = "Order,Qty,min/pc\nA,60,1\nB,15,2\nC,50,2\nD,40,1\n"


def durations(table, **options):
    jobs, notes = read_noting(table, model="class", **options)
    return list(jobs.processing), notes


@pytest.mark.parametrize(
    "table",
    [
        *(
            f"{PLAIN}{word},230,60\n"
            for word in (
                *("", "TOTAL:", "Grand Total", "Total hours", "Gesamtergebnis", "Total général"),
                *("Итого", "合计", "Σ", "Total (4 orders)", "Sum of all", "All", "Totale ordini"),
            )
        ),
        PLAIN + "Total,230,\nAverage,57.5,15\nMax,100,20\nCount,4,4\n",
        PLAIN + "Average,57.5,15\nTotal,230,60\n",
        PLAIN + "Average,57.5,15\n",
        PLAIN + ",230,60\n,57.5,15\n",
        PLAIN + ",230,\n",
        PLAIN + "Total,231,60\n",
        PLAIN + "Total,290,\n",
        PLAIN + "Total,,60\n",
        PLAIN + "TOTAL (min),230,60\nTOTAL (h),3.83,1\n",
        BARE + "Total hours,3.83\n",
        "Job,Customer,Duration\nA,x,60\nB,x,30\nC,y,100\nD,y,40\n4,Total,230\n",
        PLAIN + "Total,230,60\nPer machine:,115,\nCapacity,480,\n",
        PLAIN + "\nPrinted 2025-03-04 by Kim\nPage 1 of 1\n",
        PLAIN + "\nAll times are estimates,,\n",
        PLAIN + "Exported on,2025-03-04,\n",
        PLAIN + "-----,---,--\n,230,60\n(4 rows)\n",
        PLAIN + ",0,\n,0,0\n,#DIV/0!,\n,#N/A,#N/A\n",
        PLAIN.replace("A,", "Total,230,60\nA,"),
        PLAIN.replace("A,", ",230,60\nA,"),
        PLAIN.replace("C,", "Page 1 of 2\nOrder,Duration,Setup\nC,"),
        PLAIN.replace("C,", "Subtotal,90,20\nC,") + "Subtotal,140,40\nTotal,230,60\n",
        PLAIN.replace("C,", ",90,20\nC,") + ",140,40\n,230,60\n",
        PLAIN.replace("C,", "Total Monday,90,20\nC,") + "Total Tuesday,140,40\n",
        PLAIN.replace("B,", "Subtotal,60,10\nB,") + "Subtotal,170,50\n",
        PLAIN.replace("B,", ",60,10\nB,") + ",170,50\n",
        f"{HEAD}{RED},red Ergebnis,90,\n{BLUE},blue Ergebnis,140,\n,Gesamtergebnis,230,\n",
        f"{HEAD}{RED}Total red,red,90,10\n{BLUE}Total blue,blue,140,20\n",
        f"{HEAD}{RED}Subtotal,red,90,10\n{BLUE}Subtotal,blue,140,20\n",
        f"{HEAD}{RED},red,90,\n{BLUE},blue,140,\n",
        f"{HEAD}{RED},red,90,10\n{BLUE},blue,140,20\n",
        f"{HEAD},red,90,20\n{RED},blue,140,40\n{BLUE}",
        f"{HEAD}red,,,\n{RED}blue,,,\n{BLUE}",
        f"{HEAD}red,,90,\n{RED}blue,,140,\n{BLUE}",
        CLASSES + "\nred Total,,90,\nblue Total,,140,\n",
        CLASSES + "Jumla,,230,\n",
        CLASSES + "Total,,999,\n",
        CLASSES + "4,Total,230,60\n",
        CLASSES + "5,,0,\n6,,0,\n",
        CLASSES + "Total,,230,\nMachines,,4,\n",
        BARE + "Total,230\n",
        BARE + ",230\n",
        BARE + "\nMachines:,4\n",
        "Family,Duration,Setup\nred,60,10\nred,30,10\nblue,100,20\nblue,40,20\nTotal,230,60\n",
        "Customer,Duration\nAl,60\nBo,30\nCy,100\nDi,40\n,230\n",
        COUNTED + "Total,165,\n",
        COUNTED + ",165,6\n",
    ],
    ids=lambda table: ascii(table[-45:]),
)
def test_what_is_no_job_is_left_out_and_named(table):
    read, notes = durations(table)
    assert read == [60, 30, 100, 40] and "left out" in notes


@pytest.mark.parametrize(
    ("table", "more"),
    [
        (PLAIN + "E,230,20\n", 230),
        (PLAIN + "E,230,60\n", 230),
        (PLAIN + "Big one,230,20\n", 230),
        (BARE + "Integration,230\n", 230),
        (BARE + "test_total,230\n", 230),
        (CLASSES + "Rush order,red,230,10\n", 230),
        (CLASSES + "Total Care Ltd,red,230,10\n", 230),
        (PLAIN + "Total Recall,40,20\n", 40),
        (PLAIN + "Sum 41,55,20\n", 55),
        (PLAIN + "Max,100,20\n", 100),
        (CLASSES + "Max,green,57.5,5\n", 57.5),
        (CLASSES + "5,All,35,5\n", 35),
        ("Job,Customer,Duration\n1,x,60\n2,Total,30\n3,y,100\n4,y,40\n5,Total,25\n", 25),
        (PLAIN + "Sum,40,5\n", 40),
        (PLAIN + "Result,40,20\n", 40),
        (PLAIN + "Media,55,20\n", 55),
        (PLAIN + ",35,20\n", 35),
        (PLAIN + "\nE,35,20\n", 35),
        (PLAIN + "E,0,0\n", 0),
        (PLAIN + "Page proofs,5,0\n", 5),
        (PLAIN + "Subtotal,230,60\nE,35,20\n", 35),
        (CLASSES + ",red,230,10\n", 230),
        ("Duration\n60\n30\n100\n40\n230\n", 230),
    ],
    ids=lambda value: ascii(value)[-25:],
)
def test_a_job_that_only_looks_like_a_total_is_kept(table, more):
    assert durations(table)[0] == [60, 30, 100, 40, more]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (PLAIN + "Total,250,70\n", "line 6 could be a job, or a total.* add up to 230"),
        (PLAIN + ",250,70\n", "line 6 could be a job, or a total"),
        (PLAIN + "Jumla,230,60\n", "line 6 could be a job, or the total"),
        (BARE + "Total,230\nCapacity,480\n", "line 7 could be a job, or a figure"),
        (CLASSES + "\nMachines,,4,\n", 'line 7, column "Family" is empty'),
        (PLAIN + "E,,\n", 'line 6, column "Duration" is empty'),
        (PLAIN + "\nE,,\n", 'line 7, column "Duration" is empty'),
        (PLAIN + "Rush order,,\n", 'line 6, column "Duration" is empty'),
        (CLASSES + "\nRush order,red,,\n", 'line 7, column "Duration" is empty'),
        (PLAIN + "E,#REF!,5\n", "line 6.* '#REF!'"),
        (PLAIN + "Page proofs,tbd,\n", "line 6.* 'tbd'"),
    ],
    ids=lambda value: ascii(value)[-25:],
)
def test_a_row_that_could_be_either_is_refused(table, message):
    with pytest.raises(nfold.InputError, match=message):
        durations(table)


def test_all_rows_makes_every_row_a_job():
    assert durations(PLAIN + "Total,230,60\n", all_rows=True) == ([60, 30, 100, 40, 230], "")


def test_totals_of_clocks_and_of_rounded_numbers():
    assert durations("Task,Time\nA,13:00:00\nB,0:30:00\nC,12:00:00\nTotal,25:30:00\n")[0] == [
        46800,
        1800,
        43200,
    ]
    assert len(durations("Task,Hours\nA,0.7\nB,0.7\nC,0.7\n,2.0\n")[0]) == 3


def test_a_job_in_the_middle_that_is_the_sum_of_both_columns_is_a_job():
    above = "Job,Duration,Setup\nDoors,20,5\nFrames,10,5\nShelves,10,5\nKitchen island,40,15\n"
    assert durations(above + "Stools,12,5\nBenches,9,5\n")[0] == [20, 10, 10, 40, 12, 9]
    with pytest.raises(nfold.InputError, match="could be a job, or the total"):
        durations(above + "Stools,12,5\nBenches,9,5\nGarden set,21,10\n")


def test_jobs_that_are_named_like_figures_show_what_a_name_looks_like():
    table = "ID,Time,Setup\nMax,20,5\nCount,10,5\nResult,10,0\nTime,40,10\nOrder,40,5\nTest,10,0\n"
    assert durations(table)[0] == [20, 10, 10, 40, 40, 10]


@pytest.mark.parametrize("title", ["Q.tà", "Q'ty"])
def test_a_quantity_may_be_shortened_in_the_middle(title):
    assert durations(COUNTED.replace("Qty", title))[0] == [60, 30, 100, 40]
