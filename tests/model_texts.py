"""Reading a model from a text, and what was read in plain Python."""

import warnings
from itertools import pairwise

from nfold.formats.programs.files import read_program
from nfold.formats.source import Source


def read(text, suffix, exact=False):
    """The model, and its notes."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        model = read_program(Source(f"m{suffix}", text.encode()), exact)
    return model, [str(note.message) for note in notes]


def columns(model):
    """For each name: the cost, the bounds and whether it is integer."""
    facts = model.cost, *model.bounds, model.integer
    return dict(zip(model.variables, zip(*facts, strict=True), strict=True))


def rows(model):
    """For each row that has a side: its lower side, its entries by name and its upper side."""
    (starts, places, values), (lower, upper) = model.entries, model.sides
    terms = list(zip((model.variables[j] for j in places), values, strict=True))
    facts = zip(lower, (dict(terms[a:b]) for a, b in pairwise(starts)), upper, strict=True)
    return [row for row in facts if (row[0], row[2]) != (None, None)]
