"""The module configuration integer program (MCIP) of Jansen, Klein, Maack and Rau.

Basic objects are covered by modules, and modules by the configurations of m machines.
"""

from nfold.mcip.classical import configuration_ip, minimum_makespan
from nfold.mcip.modules import BasicObject, Batches, Blocks, Group, Module, Pieces
from nfold.mcip.problem import MCIP
from nfold.mcip.solution import Solution

__all__ = [
    "MCIP",
    "BasicObject",
    "Batches",
    "Blocks",
    "Group",
    "Module",
    "Pieces",
    "Solution",
    "configuration_ip",
    "minimum_makespan",
]
