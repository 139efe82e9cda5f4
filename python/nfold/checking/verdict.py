"""What a check found."""

from dataclasses import dataclass, field


@dataclass
class Verdict:
    """Each claim of an answer is in one of the three lists, as a sentence."""

    confirmed: list[str] = field(default_factory=list)  # worked out again from the problem
    unchecked: list[str] = field(default_factory=list)  # neither confirmed nor refuted
    faults: list[str] = field(default_factory=list)
