from nfold._core.solver import Control

MOST_MACHINES_FOR_PIECES: int

def place_pieces(
    jobs: list[tuple[int, int, int]], machines: int, T: int, control: Control
) -> list[list[int]] | None:
    """For jobs as (size, count, setup), each one's pieces on each machine within T.

    Empty if there is no such schedule, and None if the control stops the search.
    """

place_long_pieces = place_pieces  # for times from 2**56 on
