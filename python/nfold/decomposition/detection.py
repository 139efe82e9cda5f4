"""Finding the blocks of a model: a few global rows, without which it falls apart."""

import re
from typing import Final

from nfold.decomposition.linear_model import LinearModel
from nfold.support.notes import note

GLOBAL: Final = -1  # as the block of a row

_NO_LETTERS = re.compile(r"[\d\W_]+")


def find_blocks(model: LinearModel, advice: str) -> list[int]:
    """The block of each row, or GLOBAL. `advice` ends the note if there are no useful blocks."""
    if (found := model.find_blocks(kinds_of_name(model))) is not None:
        return found
    if model.has_long_row():
        note(
            f"{model.name} has no useful blocks, so each variable is taken as one. A general MIP "
            f"solver may be faster. {advice}".strip()
        )
    return [GLOBAL] * len(model.rows)


def kinds_of_name(model: LinearModel) -> list[int]:
    """A number for each row, which it shares with those whose names have the same letters."""
    kinds: dict[str, int] = {}
    return [kinds.setdefault(_NO_LETTERS.sub("", name), len(kinds)) for name in model.rows]
