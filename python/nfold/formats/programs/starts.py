"""Starts from files: a solution file, or a saved answer."""

from collections.abc import Mapping

import numpy as np

from nfold import _core
from nfold.decomposition.linear_model import LinearModel, Start
from nfold.errors import InputError
from nfold.formats import documents
from nfold.formats.programs.results import SavedResult, read_result, saved_values
from nfold.formats.programs.solution_files import read_values, without_noise
from nfold.formats.source import Source
from nfold.support.exact import shown


def read_start(source: Source, exact: bool) -> SavedResult:
    """A solution file, or a saved answer that has a solution."""
    text = source.text()
    if source.suffix == ".json" or documents.looks_like_json(text):
        saved = read_result(documents.load_json(text, source.name), source.name)
    else:
        values = read_values(text, source.name)
        saved = saved_values(values if exact else values._replace(x=without_noise(values.x)))
    if saved.x is None:
        raise InputError(f"{source.name} holds no solution.")
    return saved


def model_start(model: LinearModel, saved: SavedResult, name: str) -> Start:
    if not isinstance(saved.x, Mapping):
        raise InputError(f"{name} is no answer to {model.name}: its x has no names.")
    if unknown := saved.x.keys() - set(model.variables):
        raise InputError(f"{name}: {model.name} has no variable {shown(min(unknown))}.")
    values = [documents.number(saved.x.get(own, 0), f'{name}: "{own}"') for own in model.variables]
    known = np.array([own in saved.x for own in model.variables])
    return Start(_core.Rationals(values), known, f"The start {name}", is_required=True)
