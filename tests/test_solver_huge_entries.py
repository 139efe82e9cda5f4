"""Small programs whose entries are so large that no two sums coincide, so branching is no help."""

import pytest

import nfold
from small_programs import HANG_SECONDS, small_program


@pytest.mark.parametrize(
    ("seed", "status"),
    [
        pytest.param(6771, "infeasible", id="costs past 64 bits"),
        pytest.param(6940, "optimal", id="a gap below the rounding of the tables"),
        pytest.param(28792, "infeasible", id="an inequality with much slack"),
    ],
)
def test_they_are_settled(seed, status):
    small = small_program(seed, huge_numbers=True)
    result = nfold.solve(small.build(), time_limit=HANG_SECONDS)
    assert (result.status, result.objective) == (status, small.optimum())
    assert result.x is None or small.value_of(result) == result.objective
