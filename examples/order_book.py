"""Plan a joinery's order book, and find how many lines finish it within one shift.

    python examples/order_book.py [ORDERS]

A line is retooled before each batch of one kind of wood. The same on the command line:

    nfold schedule examples/orders.csv --machines 2..8
"""

import itertools
import sys
from pathlib import Path

import nfold

SHIFT = 480  # minutes


def main(path: str | Path) -> None:
    orders = nfold.read_instance(path, machines=1, unit="min")
    plans = nfold.sweep(orders, range(1, 9), time_limit=10)
    enough = [m for m, plan in plans.items() if plan.makespan <= SHIFT]
    if not enough:
        sys.exit(f"No plan with up to {max(plans)} lines ends within {SHIFT} minutes.")
    lines = min(enough)
    plan = plans[lines]
    print(f"{lines} lines finish after {plan.makespan} minutes.")
    if lines > 1 and (least := plans[lines - 1].lower_bound) > SHIFT:
        print(f"{lines - 1} lines cannot: they need at least {least} minutes.")
    for machine, parts in itertools.groupby(plan.parts, lambda part: part.machine):
        print(f"Line {machine + 1}:", *(orders.names[part.job] for part in parts))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("orders.csv"))
