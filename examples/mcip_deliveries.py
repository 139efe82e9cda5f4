"""A problem of one's own as an MCIP: how few vans carry the day's orders?

An order is some chilled and some dry crates. They travel in cages, and a cage holds one customer's
crates only. Cages come in a few builds that take different lengths of a van's floor.

    basic object = an order      module = a loaded cage      configuration = a van's floor plan
"""

import nfold
from nfold.mcip import MCIP, BasicObject, Module

FLOOR = 420  # cm
CAGES = {  # the floor that a cage takes, and the (chilled, dry) crates that it holds
    "small": Module(size=70, values=(0, 6)),
    "large": Module(size=110, values=(0, 11)),
    "cooled": Module(size=95, values=(7, 0)),
    "divided": Module(size=125, values=(4, 6)),
}
ORDERS = {
    "bakery": (4, 17),
    "hotel": (18, 23),
    "school": (11, 6),
    "kiosk": (0, 12),
    "cafe": (8, 11),
}
NARROW_DOOR = {"kiosk", "cafe"}


def order(customer: str) -> BasicObject:
    cages = [cage for cage in CAGES.values() if cage.size < 100 or customer not in NARROW_DOOR]
    return BasicObject(ORDERS[customer], cages, sense=">=")  # a cage need not be full


customers = list(ORDERS)
problem = MCIP(list(map(order, customers)), machines=10, bound=FLOOR, minimize="machines")
result = nfold.solve(problem.program())
print(f"{result.objective} vans ({result.status}), from {problem.program()}")

build = {cage: name for name, cage in CAGES.items()}
for number, load in enumerate(problem.decode(result).assign(), start=1):
    cages = ", ".join(f"{build[cage]} for {customers[owner]}" for owner, cage in load)
    print(f"van {number}: {cages}")
