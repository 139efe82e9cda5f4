"""The MCIP itself: basic objects, m machines and a bound on each machine's size."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from typing import Literal

from nfold import _core
from nfold.errors import InputError
from nfold.mcip.formulation import Formulation
from nfold.mcip.modules import BasicObject, Batches, Blocks, Group, Module, Pieces, number, numbers
from nfold.mcip.rows import LayerRows, Rows, SizeRows
from nfold.mcip.solution import Solution
from nfold.mcip.written_out import list_modules, write_out
from nfold.program import solutions
from nfold.program.feasibility import Violation
from nfold.program.program import Program
from nfold.program.result import Result
from nfold.support.exact import shown, whole
from nfold.support.limits import MAX_MACHINES, MAX_MCIP_VARIABLES, MAX_WHOLE
from nfold.support.pacing import paced


@dataclass(frozen=True, eq=False, repr=False)
class MCIP:
    """Cover each basic object with modules, and put the modules on machines of size `bound`.

    `program()` is the n-fold program, `nfold.solve` solves it, and `decode` reads the result.

    Attributes:
        objects: The basic objects.
        machines: How many machines there are.
        bound: The sizes on one machine add up to at most this.
        minimize: "size" is the paper's objective, the total size of the configurations. "machines"
            is the number of machines in use.
        free_space: The room that must stay free, in all. With "size" this is no constraint: there
            is that much room if the optimum is at most machines·bound − free_space.
        containers: If given, each module takes the smallest of these sizes that holds it. Modules
            are grouped by the room that they take, and each group is a global row.
        layer: If given, a machine is a time line in layers of this length. Each module has a
            start, and modules of one machine or of one object must not overlap. Starts, sizes and
            `bound` are multiples of `layer`.

    Example:
        Two splittable jobs with a setup of 2 need three machines of size 10:

        >>> import nfold
        >>> jobs = [BasicObject([work], Pieces(setup=2)) for work in (11, 9)]
        >>> problem = MCIP(jobs, machines=5, bound=10, minimize="machines")
        >>> len(problem.decode(nfold.solve(problem.program())).assign())
        3
    """

    objects: Sequence[BasicObject]
    machines: int
    bound: int
    _: KW_ONLY
    minimize: Literal["size", "machines"] = "size"
    free_space: int = 0
    containers: Sequence[int] | None = None
    layer: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.objects, Iterable):
            raise InputError(f"objects is {shown(self.objects)}. It must be a list of BasicObject.")
        if not isinstance(self.minimize, str) or self.minimize not in ("size", "machines"):
            raise InputError(
                f'minimize is {shown(self.minimize)}. It must be "size" or "machines".'
            )
        read = {
            "objects": tuple(self.objects),
            "machines": whole(self.machines, "machines", 1, MAX_MACHINES),
            "bound": number(self.bound, "bound", 1),
            "free_space": whole(self.free_space, "free_space", 0, MAX_WHOLE),
        }
        if self.containers is not None:
            read["containers"] = tuple(sorted(set(numbers(self.containers, "containers", 1))))
        if self.layer is not None:
            read["layer"] = number(self.layer, "layer", 1)
        for name, value in read.items():
            object.__setattr__(self, name, value)
        self._check_sizes()
        checked = set()
        for index, item in paced(enumerate(self.objects)):
            if id(item) not in checked:
                checked.add(id(item))
                self._check_object(item, f"objects[{index}]")

    def _check_sizes(self) -> None:
        if self.containers is not None:
            if self.layer is not None:
                raise InputError("An MCIP can have containers or layers, but not both.")
            if not self.containers or self.containers[-1] > self.bound:
                raise InputError(
                    f"containers is {shown(self.containers)}. It needs at least one size, and "
                    f"none above the bound {self.bound}."
                )
        if self.layer is not None and self.bound % self.layer:
            raise InputError(f"bound is {self.bound}. It must be a multiple of layer={self.layer}.")

    def _check_object(self, item: object, place: str) -> None:
        if not isinstance(item, BasicObject):
            raise InputError(f"{place} is {shown(item)}. It must be a BasicObject.")
        rule, layer = item.modules, self.layer
        for one in [rule] if isinstance(rule, Pieces | Batches | Blocks) else rule:
            start = one.start if isinstance(one, Module) else None
            timed = isinstance(one, Blocks) or start is not None
            if timed and layer is None:
                raise InputError(f"{place} has {one}, which needs an MCIP with layer=….")
            if layer is not None and not timed:
                raise InputError(f"{place} has {one}. With layers, give Blocks or a start.")
            if (
                layer
                and isinstance(one, Module)
                and (not one.size or one.size % layer or (start or 0) % layer)
            ):
                raise InputError(f"{place} has {one}, which is not made of layers of {layer}.")

    @cached_property
    def _rows(self) -> Rows:
        if self.layer is not None:
            return LayerRows(self.bound, self.layer)
        return SizeRows(self.bound, containers=self.containers or ())

    @cached_property
    def _formulation(self) -> Formulation:
        table = _core.Objects(paced(self.objects))
        if (variables := table.effort(self._rows).variables) > MAX_MCIP_VARIABLES:
            raise InputError(
                f"With a bound of {self.bound} the modules need about {variables} variables, and "
                f"the limit is {MAX_MCIP_VARIABLES}. Measure the sizes in a larger unit."
            )
        by_size = self.minimize == "size"
        return Formulation(table, self._rows, self.machines, self.free_space, by_size)

    @cached_property
    def _program(self) -> Program:
        return self._formulation.program()

    def program(self) -> Program:
        """The n-fold program. Brick 0 is a machine, counted m times: no configuration is listed."""
        return self._program

    def decode(self, result: Result) -> Solution:
        """The modules and configurations in a result of `nfold.solve(self.program())`."""
        if not isinstance(result, Result):
            raise InputError(f"result is {shown(result)}. It must be an nfold.Result.")
        if result.copies is None:
            raise InputError(f'result has the status "{result.status}" and no solution.')
        try:
            solutions.check_solution(self.program(), result.x, result.copies)
        except (Violation, InputError) as fault:
            raise InputError(f"result does not solve this MCIP's program(): {fault}") from None
        copies = [(k, x, times) for k, own in enumerate(result.copies) for x, times in own]
        return self._formulation.solution(copies)

    def modules(self) -> list[list[Module]]:
        """For each basic object, the modules that it is eligible for and that fit on a machine."""
        return [[one.module for one in list_modules(item, self._rows)] for item in self.objects]

    def groups(self) -> list[Group]:
        """The groups of all modules, in order."""
        return sorted(
            {one.group for item in self.objects for one in list_modules(item, self._rows)}
        )

    def written_out(self) -> Program:
        """The program as the paper states it, with a variable for every configuration.

        It minimises the size. It is for study: all but tiny inputs have too many configurations.
        """
        return write_out(self.objects, self._rows, self.machines)

    def __getstate__(self) -> dict[str, object]:
        """The program is left out. It is made again when it is needed, and comes out the same."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update((field.name, state[field.name]) for field in fields(self))

    def __repr__(self) -> str:
        return f"<MCIP objects={len(self.objects)} machines={self.machines} bound={self.bound}>"
