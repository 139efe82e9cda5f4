"""The readers of MPS and LP files."""

from nfold._core.decomposition import Draft, Numbers

def read_model_file(
    text: str, is_mps: bool, numbers: Numbers, /
) -> tuple[Draft, list[str], list[str], list[tuple[int, str, int]]]:
    """The model, the names of its variables and rows, and notes. A note has the line, the text, and
    how often its kind came up. Raises ValueError with the line and the reason."""
