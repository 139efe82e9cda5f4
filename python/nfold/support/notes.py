"""Notes for the user, as Python warnings."""

import inspect
import warnings


def note(text: str, category: type[Warning] = UserWarning) -> None:
    """The warning points to the line that called nfold."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("nfold."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)
