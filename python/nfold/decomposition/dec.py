"""GCG's .dec files, which say which rows of a model form each block.

The blocks decide only how fast a model is solved. So what GCG takes is taken here, and where a
file's blocks are not those of an n-fold program, the nearest that are.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from nfold.decomposition.detection import GLOBAL, kinds_of_name
from nfold.decomposition.linear_model import LinearModel
from nfold.errors import InputError
from nfold.support.exact import shown
from nfold.support.limits import MAX_VARIABLES
from nfold.support.notes import note

_SETTINGS = ("PRESOLVED", "NBLOCKS", "INCOMPLETE", "CONSDEFAULTMASTER")
_ROWS = ("BLOCK", "BLOCKCONS", "BLOCKCONSS", "MASTERCONS", "MASTERCONSS")
_VARIABLES = tuple(
    kind + ending for kind in ("BLOCK", "MASTER", "LINKING", "STATIC") for ending in ("VAR", "VARS")
)
_KEYWORDS = frozenset(_SETTINGS + _ROWS + _VARIABLES)
_OPEN = -2  # the block of what is not listed


def read_dec(text: str, name: str, model: LinearModel) -> list[int]:
    """The block of each row of the model, or GLOBAL."""
    reader = _Reader(name, model)
    reader.read(text)
    setting = reader.settings.get
    has_more = setting("INCOMPLETE") or setting("PRESOLVED") or setting("CONSDEFAULTMASTER") == 0
    blocks, change = model.stated_blocks(
        reader.block_of_row, reader.block_of_column, kinds_of_name(model) if has_more else None
    )
    if change:
        note(f"{name}: {model.worded(change)}")
    return blocks


class _Reader:
    def __init__(self, name: str, model: LinearModel) -> None:
        self.block_of_row = [_OPEN] * len(model.rows)
        self.block_of_column = [_OPEN] * len(model.variables)
        self.settings: dict[str, int] = {}
        self._name, self._model = name, model
        self._columns = {variable: j for j, variable in enumerate(model.variables)}
        self._listed_on: dict[int, int] = {}
        self._unknown: list[tuple[int, str, str]] = []  # the line, "row" or "variable", the name

    def read(self, text: str) -> None:
        section, block, words = "", GLOBAL, self._words(text)
        for line, word in words:
            keyword = word.upper().removesuffix(":")
            names = self._columns if section in _VARIABLES else self._model.row_numbers
            is_name = section in _ROWS + _VARIABLES and word in names and word != keyword
            if keyword in _KEYWORDS and not is_name:
                section, block = keyword, GLOBAL
                if keyword in _SETTINGS:
                    self.settings[keyword] = self._number(keyword, *next(words, (line, "")))
                elif keyword.startswith("BLOCK"):
                    block = self._number(keyword, *next(words, (line, "")))
            elif section in _ROWS:
                self._place_row(word, block, line)
            elif section in _VARIABLES:
                self._place_variable(word, block, line)
            elif section and word in names:  # any other text there is a title, as for GCG
                raise InputError(
                    f"{self._name}, line {line}: the row {shown(word)} must follow BLOCK or "
                    "MASTERCONSS."
                )
        if not section:
            raise InputError(f"{self._name} is not a .dec file: it has no NBLOCKS and no BLOCK.")
        self._judge_unknown()

    def _words(self, text: str) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(text.split("\n"), 1):
            whole = line.partition("\\")[0].strip()
            is_name = whole in self._model.row_numbers or whole in self._columns  # with spaces
            for word in [whole] if is_name else whole.split():
                yield number, word

    def _number(self, keyword: str, line: int, word: str) -> int:
        if not re.fullmatch(r"[0-9]{1,10}", word.removesuffix(":")):
            raise InputError(
                f"{self._name}, line {line}: {keyword} must be followed by a whole number of up "
                f"to 10 digits, not {shown(word)}."
            )
        return min(int(word.removesuffix(":")), MAX_VARIABLES)  # there are no more blocks

    def _place_row(self, name: str, block: int, line: int) -> None:
        rows = self._model.row_numbers.get(name)
        if rows is None:
            self._unknown.append((line, "row", name))
        elif rows[0] in self._listed_on and self.block_of_row[rows[0]] != block:
            raise InputError(
                f"{self._name}, line {line}: the row {shown(name)} is already placed on line "
                f"{self._listed_on[rows[0]]}."
            )
        else:
            self._listed_on[rows[0]] = line
            for row in rows:
                self.block_of_row[row] = block

    def _place_variable(self, name: str, block: int, line: int) -> None:
        # SCIP puts t_ before the variables of a presolved model.
        column = self._columns.get(name, self._columns.get(name.removeprefix("t_")))
        if column is None:
            self._unknown.append((line, "variable", name))
        else:
            self.block_of_column[column] = block

    def _judge_unknown(self) -> None:
        """Presolving makes rows of its own. Otherwise an unknown row means the wrong file."""
        rows = [own for own in self._unknown if own[1] == "row"]
        if not self._unknown:
            return
        line, kind, name = (rows or self._unknown)[0]
        message = f"{self._name}, line {line}: {self._model.name} has no {kind} {shown(name)}."
        if rows and not (self.settings.get("PRESOLVED") and self._listed_on):
            raise InputError(message)
        note(f"{message} Such names are passed over ({len(self._unknown):,}).")


def dec_text(blocks: Sequence[Iterable[str]], global_rows: Iterable[str]) -> str:
    """A .dec file with these row names in each block."""
    lines = ["PRESOLVED", "0", "NBLOCKS", str(len(blocks))]
    for number, rows in enumerate(blocks, 1):
        lines += [f"BLOCK {number}", *rows]
    return "\n".join([*lines, "MASTERCONSS", *global_rows, ""])
