"""Every form of .dec file."""

import pytest

import nfold
from model_texts import read
from nfold.decomposition.dec import read_dec

MODEL, _ = read(
    "Min\n a + 2 b + 3 c + 4 d + 5 e + f\nst\n one: a + b = 1\n two: c + d = 1\n block: e + f = 1\n"
    " link: a + d + e <= 1\n pair: b + c <= 1\nBin\n a b c d e f\nEnd\n",
    ".lp",
)
BLOCKS = "BLOCK 1\none\nBLOCK 2\ntwo\nBLOCK 3\nblock\n"
THREE = [["one"], ["two"], ["block"]]


def blocks(text):
    found = {}
    for row, block in zip(MODEL.rows, read_dec(text, "m.dec", MODEL), strict=True):
        found.setdefault(block, []).append(row)
    return [rows for block, rows in found.items() if block >= 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"PRESOLVED\n0\nNBLOCKS\n3\n{BLOCKS}MASTERCONSS\nlink\npair\n", THREE),
        ("\\ by hand\nnblocks 2\nBlock 1 one \\ first\nBLOCKCONSS 2\ntwo\n", THREE[:2]),
        (f"three depots, 2 links\nNBLOCKS\n5\n{BLOCKS}BLOCK 4\n", THREE),
        ("NBLOCKS\n2\nBLOCK 0\none\nBLOCK 1\ntwo\nBLOCK 0\nblock\n", [["one", "block"], ["two"]]),
        (
            "NBLOCKS\n2\nBLOCKVARS 1\na\nb\nBLOCKVARS 2\nc\nd\nMASTERVARS\ne\nSTATICVAR\nf\n",
            THREE[:2],
        ),
        ("NBLOCKS\n1\nBLOCKVARS 1\na b c d\nMASTERCONSS\npair\n", [["one", "two"]]),
        ("NBLOCKS\n0\nMASTERCONSS\nlink\n", []),
        ("INCOMPLETE\n1\nNBLOCKS\n0\nMASTERCONSS\nlink\npair\n", THREE),
        ("CONSDEFAULTMASTER\n0\nNBLOCKS\n2\nBLOCK 1\none\nBLOCK 2\ntwo\nMASTERCONS\nlink\n", THREE),
        (f"INCOMPLETE\n1\nNBLOCKS\n3\n{BLOCKS}", THREE),
    ],
)
def test_what_gcg_reads(text, expected):
    assert blocks(text) == expected


def test_rows_that_presolving_made_are_passed_over():
    with pytest.warns(UserWarning, match="line 11: m.lp has no row 'clique_1'"):
        assert blocks(f"PRESOLVED\n1\nNBLOCKS\n3\n{BLOCKS}clique_1\nBLOCKVARS 1\nt_a\n") == THREE


def test_rows_with_a_linking_variable_become_global():
    with pytest.warns(UserWarning, match='"c" links blocks.* "two" are made global'):
        found = blocks("NBLOCKS\n2\nBLOCK 1\none\npair\nBLOCK 2\ntwo\nblock\nLINKINGVARS\nc\n")
    assert found == [["one", "pair"], ["block"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NBLOCKS\n1\nBLOCK 1\nnine\n", "line 4: m.lp has no row 'nine'"),
        ("NBLOCKS\n2\nBLOCK 1\none\nBLOCK 2\none\n", "line 6: .* already placed on line 4"),
        ("NBLOCKS\n" + "9" * 5000, "line 2: NBLOCKS must be followed"),
        ("NBLOCKS\n1\nBLOCK\none\n", "line 4: BLOCK must be followed"),
        ("NBLOCKS\n1\none\n", "line 3: the row 'one' must follow BLOCK"),
        ("hello\n", "is not a .dec file"),
    ],
    ids=range(6),
)
def test_a_wrong_file_is_refused(text, message):
    with pytest.raises(nfold.InputError, match=message):
        blocks(text)
