"""MPS and LP files. The core reads them, and here their notes and refusals are worded."""

import re

from nfold import _core
from nfold.decomposition.linear_model import LinearModel
from nfold.errors import InputError
from nfold.support.decimals import Numbers
from nfold.support.notes import note

_SUFFIXES = {".mps": ".mps", ".rew": ".mps", ".qps": ".mps", ".lp": ".lp", ".rlp": ".lp"}
# What a word processor or a web page makes of spaces, minus signs and comparisons.
_TYPESET = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u2060\ufeff", ""),
    **dict.fromkeys("\u2212\u2013", "-"),
    **{"≤": "<=", "≥": ">=", "\u2018": "'", "\u2019": "'"},
}
_TYPESET_SIGN = re.compile(f"[{''.join(_TYPESET)}]")


def model_kind(suffix: str, text: str) -> str | None:
    """Which of the formats ".mps" and ".lp" a file has, by its first word or else by its name."""
    first = re.search(r"(?m)^[ \t]*([^\s\\*]+)", text)
    word = first[1].lower() if first else ""
    if word in ("name", "rows", "objsense", "objsens", "objsen", "objname"):
        return _SUFFIXES.get(suffix, ".mps") if word == "name" else ".mps"
    return ".lp" if re.fullmatch(r"(min|max)(imi[sz]e|imum)?", word) else _SUFFIXES.get(suffix)


def read_model(text: str, name: str, kind: str, exact: bool) -> LinearModel:
    """The model that the text states, or InputError. `exact` keeps float noise."""
    if text.isspace() or not text:
        raise InputError(f"{name} is empty.")
    numbers = Numbers(not exact)
    draft, variables, rows, notes = _parsed(text, name, kind, numbers)
    if not variables:
        raise InputError(f"{name} has no variables.")
    for line, reading, times in sorted(notes):
        more = f" The same holds {times - 1:,} more time{'s' * (times > 2)}." if times > 1 else ""
        note(f"{name}, line {line}: {reading}{more}")
    numbers.note(name, "--exact")
    rows = [own or f"R{index}" for index, own in enumerate(rows)]
    return LinearModel(draft, name, variables, rows, cleaned=numbers.changes > 0)


def _parsed(
    text: str, name: str, kind: str, numbers: Numbers
) -> tuple[_core.Draft, list[str], list[str], list[tuple[int, str, int]]]:
    """Typeset signs count as plain ones, unless the file can only be read with them in names."""
    readings = [text]
    if not text.isascii() and _TYPESET_SIGN.search(text):
        readings.insert(0, _TYPESET_SIGN.sub(_plain_sign, text))
    refusals = []
    for reading in readings:
        try:
            return _core.read_model_file(reading, kind == ".mps", numbers)
        except ValueError as refusal:
            refusals.append(refusal.args)
    line, reason = max(refusals, key=lambda refusal: refusal[0])
    raise InputError(f"{name}, line {line}: {reason}")


def _plain_sign(sign: re.Match[str]) -> str:
    """A dash or an apostrophe within a name stays, but not around the words of a marker."""
    text, at = sign.string, sign.start()
    if sign[0] in "\u2018\u2019":
        return "'" if re.search("MARKER|INTORG|INTEND", text[max(at - 6, 0) : at + 7]) else sign[0]
    is_joined = at > 0 and not text[at - 1].isspace() and not text[at + 1 : at + 2].isspace()
    return sign[0] if sign[0] == "\u2013" and is_joined else _TYPESET[sign[0]]
