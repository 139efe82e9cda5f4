"""A program's arguments as int64 arrays: copied, checked, and never rounded or expanded.

The functions return *compact* arrays: an axis along which the input is broadcast has length 1.
"""

import math
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nfold import _core
from nfold.errors import InputError
from nfold.support.decimals import Numbers, infinity_sign
from nfold.support.exact import ratio, shown, whole
from nfold.support.lengths import check_length
from nfold.support.limits import MAX_DIGITS, MAX_VARIABLES, MAX_WHOLE

Ints: TypeAlias = NDArray[np.int64]
Array: TypeAlias = NDArray[Any]

NO_BOUND: Final = 2**63 - 1  # a missing upper bound; its negative is a missing lower bound
SENSES: Final = {"<=": -1, "=": 0, ">=": 1}
SENSE_NAMES: Final = {code: name for name, code in SENSES.items()}

# Two decimals of at most 15 digits are never the same float, and 10.0**22 is exact.
_FLOAT_DIGITS = 15
_FLOAT_PLACES = 22
_SAMPLE = 64  # costs tried first, to find the decimal places without many full passes
_FEW = 32  # up to here, Python's min and max are faster than NumPy's


def as_array(value: object, name: str) -> Array:
    """The value as an array of numbers or objects, with nothing rounded. It may be a view."""
    if type(value) is np.ndarray:
        array = value
    else:
        if hasattr(value, "mask") and isinstance(value, np.ma.MaskedArray) and value.mask.any():
            index = first_true(np.asarray(value.mask))
            raise InputError(f"{place(name, index)} is masked. It must be a number.")
        array = _converted(value, name)
    if array.dtype.kind not in "biufO" and array.size:
        index = (0,) * array.ndim
        raise InputError(f"{place(name, index)} is {shown(array[index])}, which is not a number.")
    return array


def _converted(value: object, name: str) -> Array:
    if isinstance(value, range) or hasattr(value, "toarray"):  # the others hold what they stand for
        check_length(value, name, MAX_VARIABLES)
    if hasattr(value, "toarray"):
        value = value.toarray()
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        raise InputError(f"{name} is not an array: its rows differ in length or depth.") from None
    # To find one type for a mixed list, NumPy rounds large ints and turns numbers into text.
    kind = array.dtype.kind
    if kind == "f" and not isinstance(value, np.ndarray | np.generic):
        mixed = (np.abs(array[np.isfinite(array)], dtype=np.float64) >= 2**53).any()
    else:
        mixed = kind in "USc"
    return np.array(value, dtype=object) if mixed else array


def place(name: str, index: tuple[int, ...]) -> str:
    """An entry as a message names it: `cost[3, 1]`."""
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def first_true(mask: Array) -> tuple[int, ...]:
    """The index of the first true entry."""
    return tuple(int(i) for i in np.unravel_index(int(mask.argmax()), mask.shape))


def compact(array: Array) -> Array:
    """A view without the repeats that broadcasting made."""
    if 0 not in array.strides:
        return array
    return array[tuple(slice(None if stride else 1) for stride in array.strides)]


def expanded(array: Array, shape: tuple[int, ...]) -> Array:
    """A view of a compact array in its full shape."""
    if array.shape == shape:
        return array
    if array.size == 1 and array.dtype == np.int64:  # the usual case, at a fifth of the time
        view: Array = np.ndarray(shape, np.int64, array.tobytes(), 0, (0,) * len(shape))
        return view
    return np.broadcast_to(array, shape)


def some(mask: Array) -> bool:
    """`mask.any()`, at a third of the time for small arrays."""
    return bool(np.count_nonzero(mask))


def extremes(array: Array) -> tuple[int, int]:
    """The least and the greatest entry."""
    if array.size <= _FEW:
        values = array.ravel().tolist()
        return int(min(values)), int(max(values))
    return int(np.minimum.reduce(array, axis=None)), int(np.maximum.reduce(array, axis=None))


def magnitude(array: Array) -> int:
    """The largest absolute value."""
    low, high = extremes(array) if array.size else (0, 0)
    return max(high, -low)


def times(a: Array, b: Array | int) -> Array:
    """The product of whole numbers: int64 if it is within MAX_WHOLE, and else Python's ints."""
    b = np.array(b, object, ndmin=1)
    kind = np.int64 if max(magnitude(a), 1) * max(magnitude(b), 1) <= MAX_WHOLE else object
    product: Array = a.astype(kind, copy=False) * b.astype(kind)
    return (
        product.astype(np.int64) if kind is object and magnitude(product) <= MAX_WHOLE else product
    )


def wholes(array: Array, name: str, *, missing: int | None = None, shrink: bool = True) -> Ints:
    """A compact copy. With `missing`, that value stands for None and for the infinity of its sign.

    With `shrink`, an array whose entries are all equal is kept as one entry.
    """
    array = compact(array)
    if not array.size:
        return np.zeros(array.shape, np.int64)
    if array.dtype.kind == "f":
        array = _whole_floats(array, name, missing)
    elif array.dtype.kind == "O":
        array = _whole_objects(array, name, missing)
    else:
        low, high = extremes(array)
        if low < -MAX_WHOLE or high > MAX_WHOLE:
            at = array.argmax() if high > MAX_WHOLE else array.argmin()
            _whole_at(array, int(at), name, missing)
        if shrink and low == high:
            return np.array(low, np.int64, ndmin=array.ndim)
        return np.array(array, np.int64, order="C")
    if shrink and array.min() == array.max():
        return np.array(array.flat[0], np.int64, ndmin=array.ndim)
    return array


def _whole_floats(array: Array, name: str, missing: int | None) -> Ints:
    # Up to here a whole float prints as the number that it is.
    plain = (np.abs(array) <= 2 ** min(np.finfo(array.dtype).nmant, 52)) & (array == np.rint(array))
    if plain.all():
        return np.array(array, np.int64, order="C")
    result = np.where(plain, array, 0).astype(np.int64, order="C")
    if missing is not None:
        absent = array == math.copysign(math.inf, missing)
        result[absent] = missing
        plain |= absent
    for at in np.flatnonzero(~plain).tolist():
        result.flat[at] = _whole_at(array, at, name, missing)
    return result


def _whole_objects(array: Array, name: str, missing: int | None) -> Ints:
    values = array.ravel().tolist()
    for at, value in enumerate(values):
        if value is None and missing is not None:
            values[at] = missing
        elif type(value) is not int or abs(value) > MAX_WHOLE:
            values[at] = _whole_at(array, at, name, missing)
    return np.array(values, np.int64).reshape(array.shape)


def _whole_at(array: Array, at: int, name: str, missing: int | None) -> int:
    value = array.flat[at]
    if missing is not None and infinity_sign(value) * missing > 0:
        return missing
    try:
        value = int(value) if isinstance(value, bool | np.bool_) else value
        return whole(value, "", -MAX_WHOLE, MAX_WHOLE)
    except InputError as error:
        raise InputError(f"{_flat_place(name, array, at)}{error}") from None


def _flat_place(name: str, array: Array, at: int) -> str:
    return place(name, tuple(int(i) for i in np.unravel_index(at, array.shape)))


def exact_array(array: Array, name: str) -> _core.Rationals:
    """The entries, one after another."""
    return Numbers(False).of_array(array.ravel(), lambda at: _flat_place(name, array, at))


def scaled_costs(array: Array, name: str) -> tuple[Array, int]:
    """A compact array of whole numbers of any size, and the smallest factor that makes them so."""
    array = compact(array)
    if not array.size or (array.dtype.kind in "biu" and magnitude(array) <= MAX_WHOLE):
        return wholes(array, name), 1
    if array.dtype.kind == "f" and array.itemsize < 8:
        array = array.astype(str).astype(np.float64)  # the float64 that prints the same
    if array.dtype == np.float64 and (short := _short_decimals(array)):
        return short
    if (scaled := exact_array(array, name).whole_costs()) is None:
        raise InputError(f"{name}: the common denominator passes the limit of {MAX_DIGITS} digits.")
    return scaled[0].reshape(array.shape), scaled[1]


def _short_decimals(array: Array) -> tuple[Ints, int] | None:
    """The scaled costs, if one power of ten makes them all whole numbers of at most 15 digits."""
    largest = float(np.abs(array).max())
    sample = array.flat[:_SAMPLE]
    for places in range(_FLOAT_PLACES + 1):
        power = 10.0**places
        if not largest * power < 10.0**_FLOAT_DIGITS:
            break
        if array.size > _SAMPLE and (np.rint(sample * power) / power != sample).any():
            continue
        digits = np.rint(array * power)
        if (digits / power == array).all():
            costs = np.array(digits, np.int64, order="C")
            shared = math.gcd(10**places, int(np.gcd.reduce(costs, axis=None))) if places else 1
            if shared > 1:
                costs //= shared
            return costs, 10**places // shared
    return None


def unscaled(costs: Array, scale: int) -> Array:
    """The inverse of `scaled_costs`."""
    if abs(scale) == 1:
        return costs if scale == 1 else -costs
    values = [ratio(cost, scale) for cost in costs.ravel().tolist()]
    return np.array(values, dtype=object).reshape(costs.shape)


def with_none(bounds: Ints) -> Array:
    """With None for each missing bound."""
    missing = np.abs(bounds) == NO_BOUND
    return np.where(missing, np.array(None), bounds) if missing.any() else bounds


def senses(value: object, name: str, rows: int) -> tuple[int, ...]:
    """A code from SENSES for each row."""
    if isinstance(value, str):
        return (_sense(value, name),) * rows
    array = np.asarray(value, dtype=object)
    if array.ndim == 0:
        return (_sense(array.item(), name),) * rows
    if array.shape != (rows,):
        raise InputError(
            f"{name} has shape {array.shape}. It must be one string, or one for each of the "
            f"{rows} rows."
        )
    return tuple(_sense(sense, f"{name}[{row}]") for row, sense in enumerate(array))


def _sense(value: object, name: str) -> int:
    if not isinstance(value, str) or value not in SENSES:
        raise InputError(f'{name} is {shown(value)}. It must be "=", "<=" or ">=".')
    return SENSES[value]
