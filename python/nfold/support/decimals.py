"""From floats and other numbers to exact ones, with or without float noise."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nfold import _core
from nfold.errors import InputError
from nfold.support.exact import Exact, exact, shown
from nfold.support.limits import MAX_FLOAT_EXPONENT
from nfold.support.notes import note

Array: TypeAlias = NDArray[Any]
Place: TypeAlias = Callable[[int], str]  # names an entry in a message


class Numbers(_core.Numbers):
    """Reads the numbers of one model. `clean` takes the noise off 55.00000000000001."""

    def of_array(
        self, values: Array, place: Place, *, infinite: bool = False, is_cost: Array | bool = False
    ) -> _core.Rationals:
        """A vector of any numbers, in which a float is the decimal that it prints as."""
        others: dict[int, Exact] = {}
        if values.dtype.kind in "biu":
            return _core.Rationals(values.tolist())
        if values.dtype.kind != "f" or values.itemsize > 8:
            entries = list(values)
            for at, entry in enumerate(entries):
                if not isinstance(entry, float) and not infinity_sign(entry):
                    entries[at], others[at] = 0, _exact(entry, place, at)
            values = np.array(entries, float)
        elif values.itemsize < 8:
            values = values.astype(str).astype(float)  # it prints the same
        if (bad := np.isnan(values) if infinite else ~np.isfinite(values)).any():
            exact(values[at := int(bad.argmax())], place(at))
        return self.of_floats(values, is_cost, others)

    def note(self, name: str, option: str) -> None:
        """Say what was cleaned, if anything. `option` is how the user turns that off."""
        if count := self.changes:
            digits, exponent, written, cleaned = self.first_change()
            text = "-" * (digits < 0) + written[:40] if written else Decimal(f"{digits}e{exponent}")
            note(
                f"{name}: float noise is taken off {count:,} distinct number{'s' * (count > 1)}; "
                f"{str(text).lower()} is read as {brief(cleaned)}. To keep every digit, use "
                f"{option}."
            )


def brief(number: Exact) -> str:
    """A decimal where a short one is exact, and else a fraction."""
    if number.denominator == 1:
        return shown(number)
    short = f"{float(number):.15g}" if -1e15 < number < 1e15 else ""
    return short if short and Fraction(short) == number else str(number)


def infinity_sign(value: object) -> int:
    """1 or −1 for an infinity of any type, and else 0."""
    if not isinstance(value, float | np.floating | Decimal):
        return 0
    return {"inf": 1, "Infinity": 1, "-inf": -1, "-Infinity": -1}.get(str(value), 0)


def _exact(value: object, place: Place, at: int) -> Exact:
    try:
        number = int(value) if isinstance(value, bool | np.bool_) else value
        return exact(number, "", MAX_FLOAT_EXPONENT)
    except InputError as error:
        raise InputError(f"{place(at)}{error}") from None
