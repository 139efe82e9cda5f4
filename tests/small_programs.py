"""Seeded small programs in plain Python, and their answers by brute force."""

import itertools
import operator
import os
import random
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import nfold

HOLDS = {"=": operator.eq, "<=": operator.le, ">=": operator.ge}
REACH = 6  # how far brute force follows a variable that has no bound
# Turns a hang into a failure. It is far above what any test takes.
HANG_SECONDS = float(os.environ.get("NFOLD_HANG_SECONDS", "60"))


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def rows_hold(left, senses, right):
    return all(HOLDS[sense](a, b) for a, sense, b in zip(left, senses, right, strict=True))


def _plus(left, right):
    return tuple(map(operator.add, left, right))


def _least(pairs):
    table = {}
    for key, value in pairs:
        table[key] = min(value, table.get(key, value))
    return table


@dataclass
class SmallBrick:
    A1: list
    A2: list
    b2: list
    cost: list
    lower: list
    upper: list
    sense2: list
    quadratic: list
    count: int

    def allows(self, point):
        inside = all(
            (low is None or low <= x) and (high is None or x <= high)
            for low, x, high in zip(self.lower, point, self.upper, strict=True)
        )
        return inside and rows_hold([dot(row, point) for row in self.A2], self.sense2, self.b2)

    def points(self):
        ranges = [
            range(-REACH if low is None else low, (REACH if high is None else high) + 1)
            for low, high in zip(self.lower, self.upper, strict=True)
        ]
        return [point for point in itertools.product(*ranges) if self.allows(point)]

    def value(self, point):
        return dot(self.cost, point) + dot(self.quadratic, [x * x for x in point])

    def top(self, point):
        return tuple(dot(row, point) for row in self.A1)


@dataclass
class SmallProgram:
    bricks: list
    b1: list
    sense1: list
    maximize: bool
    uniform: bool

    @property
    def bounded(self):
        return all(None not in brick.lower + brick.upper for brick in self.bricks)

    def build(self):
        shared = {"b1": self.b1, "sense1": self.sense1, "maximize": self.maximize}
        if not self.uniform:
            bricks = [nfold.Brick(**vars(brick)) for brick in self.bricks]
            return nfold.Program.from_bricks(bricks, **shared)
        data = {name: [vars(b)[name] for b in self.bricks] for name in vars(self.bricks[0])}
        data["sense2"] = data["sense2"][0]
        for name in ("A1", "A2"):
            if all(block == data[name][0] for block in data[name]):
                data[name] = data[name][0]
        return nfold.Program(**data, **shared)

    def optimum(self):
        """The best value with every variable within REACH, or None if there is no such point.

        With huge entries no two sums coincide, so two halves are listed and then matched.
        """
        sign = -1 if self.maximize else 1
        halves = [{(0,) * len(self.b1): 0}] * 2
        for brick in self.bricks:
            options = _least((brick.top(p), sign * brick.value(p)) for p in brick.points())
            for _ in range(brick.count):
                smaller, larger = sorted(halves, key=len)
                sums = (
                    (_plus(state, top), so_far + value)
                    for state, so_far in smaller.items()
                    for top, value in options.items()
                )
                halves = [_least(sums), larger]
        least = self._best_match(*halves)
        return None if least is None else sign * least

    def _best_match(self, left, right):
        equations = [row for row, sense in enumerate(self.sense1) if sense == "="]
        partners, least = defaultdict(list), None
        for top, value in sorted(right.items(), key=operator.itemgetter(1)):
            partners[tuple(self.b1[row] - top[row] for row in equations)].append((top, value))
        for state, so_far in sorted(left.items(), key=operator.itemgetter(1)):
            for top, value in partners.get(tuple(state[row] for row in equations), []):
                if least is not None and so_far + value >= least:
                    break
                if rows_hold(_plus(state, top), self.sense1, self.b1):
                    least = so_far + value
        return least

    def value_of(self, result):
        """The objective of a result's solution, which must be feasible."""
        total, top = 0, [0] * len(self.b1)
        for brick, x, copies in zip(self.bricks, result.x, result.copies, strict=True):
            copies = [(point.tolist(), times) for point, times in copies]
            assert sum(times for _, times in copies) == brick.count
            assert x.tolist() == [sum(p[k] * times for p, times in copies) for k in range(len(x))]
            for point, times in copies:
                assert times > 0 and brick.allows(point)
                total += times * brick.value(point)
            top = list(map(operator.add, top, brick.top(x.tolist())))
        assert rows_hold(top, self.sense1, self.b1)
        return total

    def price_bound(self, prices, with_costs):
        """L(prices), for a program whose variables all have bounds. None if a brick is empty."""
        best = max if self.maximize and with_costs else min
        total = dot(prices, self.b1)
        for brick in self.bricks:
            values = [
                with_costs * brick.value(p) - dot(prices, brick.top(p)) for p in brick.points()
            ]
            if brick.count and not values:
                return None
            total += brick.count * best(values, default=0)
        return total


def small_program(seed, *, missing_bounds=False, huge_numbers=False):
    """A program that mixes all of Program's options. About one in four is infeasible."""
    rng = random.Random(seed)
    uniform, maximize = rng.random() < 0.6, rng.random() < 0.3
    r = rng.choice([0, 1, 1, 2, 2] if missing_bounds else [0, 1, 1, 2, 2, 3, 4])
    maker = _BrickMaker(rng, r, maximize, missing_bounds)
    if huge_numbers:
        maker.magnify()
    bricks, top = [], [0] * r
    for _ in range(rng.randint(1, 3 if missing_bounds or r > 2 else 5)):
        if not uniform and rng.random() < 0.7:
            maker.reshape()
        brick, point = maker.twin() if bricks and rng.random() < 0.15 else maker.brick()
        bricks.append(brick)
        points = brick.points() if brick.count > 1 else []
        for _ in range(brick.count):
            top = list(map(operator.add, top, brick.top(rng.choice(points or [point]))))
    sense1 = _senses(rng, r)
    b1 = [value + rng.choice([0, 0, 0, 0, 1, -1, 3]) for value in top]
    return SmallProgram(bricks, b1, sense1, maximize, uniform)


def _senses(rng, rows):
    choices = rng.choice([["="], ["=", "<=", ">="]])
    return [rng.choice(choices) for _ in range(rows)]


class _BrickMaker:
    def __init__(self, rng, r, maximize, missing_bounds):
        self.rng, self.r, self.maximize, self.missing_bounds = rng, r, maximize, missing_bounds
        self.delta = rng.choice([1, 2, 3] if missing_bounds else [1, 2, 3, 7])
        self.own_blocks = rng.random() < 0.4
        self.counts = rng.choice([[1], [1], [0, 1, 2, 2, 3] if r < 3 else [0, 1, 1, 2]])
        self.squares = rng.choice([[0], [0], [0, 1, 2, 5]])
        self.costs = rng.choice([(0, 0), (0, 1), (99, 101), (-5, 5), (-5, 5), (-1000, 1000)])
        self.unit = rng.choice([1, 1, 1, Fraction(1, 100), Fraction(2, 3)])
        self.offset = 0
        self.reshape()

    def magnify(self):
        """Numbers near the limit and costs that a float cannot tell apart, in small boxes."""
        rng, most = self.rng, 10**17
        self.delta, self.offset = rng.choice(
            [(3, 10**15), (1000, 10**12), (10**6, 10**9), (10**15, 0)]
        )
        self.costs = rng.choice([self.costs, (-most, most), (most, most + 3)])
        self.squares = rng.choice([[0], [0], [0, 1], [0, 10**9]])
        self.unit = 1
        self.reshape()

    def reshape(self):
        self.t = self.rng.randint(1, 3 if self.missing_bounds else 4)
        self.sense2 = _senses(self.rng, self.rng.choice([0, 1, 1, 2][: self.t + 1]))
        self.blocks = self._block(self.r), self._block(len(self.sense2))

    def _block(self, rows):
        entry = range(-self.delta, self.delta + 1)
        return [self.rng.choices(entry, k=self.t) for _ in range(rows)]

    def brick(self):
        rng, t = self.rng, self.t
        A1, A2 = self.blocks
        if self.own_blocks:
            A1, A2 = self._block(self.r), self._block(len(self.sense2))
        lower = [self.offset + rng.choice([0, 0, -1, -3, 1]) for _ in range(t)]
        upper = [low + rng.choice([0, 1, 1, 2, 3]) for low in lower]
        point = [rng.randint(low, high) for low, high in zip(lower, upper, strict=True)]
        if self.missing_bounds:
            lower = [None if rng.random() < 0.2 else low for low in lower]
            upper = [None if rng.random() < 0.4 else high for high in upper]
        b2 = [dot(row, point) + (rng.random() < 0.03) for row in A2]
        cost = [rng.randint(*self.costs) * self.unit for _ in range(t)]
        sign = -1 if self.maximize else 1
        quadratic = [sign * rng.choice(self.squares) * self.unit for _ in range(t)]
        count = rng.choice(self.counts)
        self.last = SmallBrick(A1, A2, b2, cost, lower, upper, self.sense2, quadratic, count), point
        return self.last

    def twin(self):
        return self.last
