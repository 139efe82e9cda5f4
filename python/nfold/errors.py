"""The exceptions that nfold raises."""

from typing import Any


class InputError(ValueError):
    """The input is not valid. The message names the place and the value."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the run. `result` is the best answer so far."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "interrupted; the best answer so far is in .result"
