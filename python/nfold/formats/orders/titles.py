"""What the title of one column says: its role, and the unit of its times."""

import functools
import re
from dataclasses import dataclass, replace

from nfold.formats.orders.vocabulary import MEANING, UNIT_NAMED, terms_of, words_of

# The usual names, without spaces. An earlier list wins over a later one, and all of them over a
# title that is only made of known words.
_JOB_WORDS = ("job", "order", "task", "workorder", "test", "operation")
_JOB_ENDINGS = ("", "name", "id", "no", "nr", "number")
_NAMES = {
    "job": [[word + ending] for word in _JOB_WORDS for ending in _JOB_ENDINGS]
    + [["name"], ["id"], ["item"]],
    "processing": [
        ["processing", "processingtime"],
        ["duration", "time", "processtime", "proctime", "runtime", "worktime", "productiontime"],
        ["jobtime", "jobduration", "taskduration", "hours", "minutes", "seconds"],
    ],
    "setup": [
        ["setup", "setuptime"],
        ["changeover", "changeovertime", "setupduration", "changeoverduration", "changetime"],
    ],
    "class": [
        ["class", "classe", "setupclass"],
        ["family", "group", "setupfamily", "setupgroup", "productfamily", "productgroup"],
        ["jobclass", "jobfamily", "classname", "classid", "familyname", "familyid", "groupid"],
    ],
}
_ROLE_AND_RANK = {
    name + plural: (role, rank)
    for role, lists in _NAMES.items()
    for rank, names in enumerate(lists)
    for name in names
    for plural in ("", "s")
}
COMPOSED = 100  # the best rank of a title that is not among the usual names
CONSTRAINTS = ("release", "due", "machine", "precedence")

_LONGEST = 200
_BRACKETS = re.compile(r"[(\[{（【]([^)\]}）】]*)[)\]}）】]")
_CLOCK_LAYOUT = re.compile(
    r"\b(?:(?:h+|hrs?|hours|std):m+(?:ins?|inutes)?(:s+(?:ecs?)?)?|m+(?:ins?)?:s+(?:e[ck]s?)?)\b",
    re.I,
)
_GROUPED = re.compile(r"(?<=\d)[., '](?=000)")
_PER_HOUR = re.compile(r"\b[up]ph\b|\bhourly (?:output|production)\b", re.I)
_CHANGEOVER = re.compile(r"\b(?:c/o|s/u)\b|\bco(?=[ _]time)", re.I)
_QUANTITY = re.compile(r"\bq[.'’]t[àaéey]\b", re.I)  # Q.tà, Q'ty
# These are units only where a unit is expected: "Std time" and "Second run" have none.
_ALSO_OTHER_WORDS = frozenset(("second", "day", "std", "tag", "dia", "ora", "tim", "jam", "gun"))
# "Production" may as well head a quantity, and "Process" a name.
_WORK_ALONE = frozenset(("run", "running", "machining", "bearbeitung", "usinage", "mecanizado"))
_MULTIPLES = {"dozen": 12, "hundred": 100, "hundert": 100, "cent": 100} | dict.fromkeys(
    ("k", "thousand", "mil", "mille", "tausend"), 1000
)
_TIMES = frozenset(("time", "duration", "work", "unit"))
_NEUTRAL = frozenset(("filler", "total"))


@dataclass(frozen=True)
class Title:
    """A role is job, class, processing, setup, quantity, cycle (a time per piece) or rate."""

    name: str = ""  # the words without the unit
    role: str = ""
    rank: int = 0
    unit: str | None = None  # of the times, or of the time that a rate counts in
    colon: str | None = None  # the unit to the left of the colon in "1:30"
    remark: str = ""  # what stands in brackets, if that is no known unit
    pieces: int = 0  # how many of them a time is for; 0 if it is for the whole job
    of: str = ""  # what a time per piece or a rate counts, such as "kg"
    meanings: frozenset[str] = frozenset()  # of the words; "?" for one that is not known


def squashed(text: str) -> str:
    """A title without its case, accents, spaces and punctuation."""
    return "".join(filter(lambda word: word not in "/€$£¥%", words_of(text[:_LONGEST])))


@functools.lru_cache(maxsize=4096)
def read_title(text: str) -> Title:
    text = _PER_HOUR.sub("pcs/h", _GROUPED.sub("", text[:_LONGEST]))
    text, colon = _QUANTITY.sub("qty", _CHANGEOVER.sub("setup", text)), None
    if layout := _CLOCK_LAYOUT.search(text):
        colon = None if layout[1] else "min" if layout[0][0] in "mM" else "h"
        text = text.replace(layout[0], " ")
    remark = " ".join(_BRACKETS.findall(text)).lower().strip()
    outside, inside = terms_of(_BRACKETS.sub(" ", text)), terms_of(remark)
    before, after = _around_per(outside)
    inside_before, inside_after = _around_per(inside)
    inside_before = ["h"] if inside_before in (["時間"], ["시간"]) else inside_before
    units = _units(inside_before, bool(before)) or _units(before, False)
    unit = UNIT_NAMED[units[0]] if len({UNIT_NAMED[word] for word in units}) == 1 else None
    named = [word for word in before if word not in units]
    meanings = {_meaning(word) for word in named} | ({"unit"} if units or layout else set())
    title = Title(
        name=_name(before, units),
        unit=unit,
        # Under "min", 1:30 is as often an hour and a half as a minute and a half.
        colon=colon if layout else {"h": "h", "s": "min"}.get(unit or ""),
        remark="" if unit or layout else remark,
        meanings=frozenset(meanings | _telling(inside_before)),
    )
    per = after if after is not None else inside_after
    # "Duration (100 pcs)" is per piece too. In "Time (units)" they are units of time.
    counts = [word for word in inside if word not in units]
    if per is None and counts and MEANING.get(counts[-1]) == "piece" and counts != ["unit"]:
        per = counts if _is_time([word for word in before if word not in units]) else None
    counted = before if after is not None else inside_before
    if per and per[-1] in UNIT_NAMED and (per[-1] != "m" or not units):
        return _rate(title, counted, per)
    return _with_role(_per_piece(title, per))


def _meaning(word: str) -> str:
    meaning = MEANING.get(word, "money" if word in "€$£¥" else "?")
    if meaning == "unit":  # it stands where no unit does
        return "filler" if word in ("std", "d") else "?"
    return meaning


def _telling(words: list[str]) -> set[str]:
    """Of what stands in brackets, only this can change a column's role."""
    return {_meaning(word) for word in words} & {"each", "money", "total", "setup"}


def _name(words: list[str], units: list[str]) -> str:
    if words and words[-1] in units:
        words = words[: -2 if words[-2:-1] == ["in"] else -1] or words
    return "".join(words)


def _around_per(words: list[str]) -> tuple[list[str], list[str] | None]:
    """The words before and after "per". A unit of time at the very end belongs before it."""
    at = next((k for k, w in enumerate(words[:-1]) if w == "/" or MEANING.get(w) == "per"), None)
    if at is None:
        return [word for word in words if word != "/"], None
    before, after = words[:at], [word for word in words[at + 1 :] if word != "/"]
    if len(after) > 1 and after[-1] in UNIT_NAMED and not after[-2].isdigit():
        return [*before, after[-1]], after[:-1]
    # In "Duration / min", the slash only sets off the unit.
    if words[at] == "/" and after and after[0] in UNIT_NAMED and _is_time(before):
        return before + after, None
    return before, after


def _is_time(words: list[str]) -> bool:
    meanings = set(map(MEANING.get, words))
    return bool(meanings & {"time", "duration", "setup", "each"}) and "unit" not in meanings


def _units(words: list[str], in_brackets: bool) -> list[str]:
    found = []
    for k, word in enumerate(words):
        last, following = k == len(words) - 1, MEANING.get("".join(words[k + 1 : k + 2]))
        doubtful = word in _ALSO_OTHER_WORDS or (len(word) == 1 and word.isascii())
        least = word == "min" and following in ("time", "duration", "quantity", "work", "setup")
        if word in UNIT_NAMED and (last or not (doubtful or least)):
            found.append(word)
    # "(10 min)" and "(working days)" are units of another size.
    sized = any(word.isdigit() for word in words) or (
        any(MEANING.get(word) == "work" for word in words) and UNIT_NAMED.get(words[-1]) == "d"
    )
    return [] if sized and in_brackets else found


def _rate(title: Title, counted: list[str], per: list[str]) -> Title:
    """So many pieces in a unit of time."""
    allowed = {"rate", "piece", "item", "quantity", "work", "machine", "each", *_NEUTRAL}
    goods = [word for word in counted if _meaning(word) in ("?", "job") and word != "%"]
    others = title.meanings - allowed - {"?", "job"} - ({"unit"} if counted == ["m"] else set())
    others |= {_meaning(word) for word in counted} & {"money"}
    plain = len(per) == 1 and not others and len(goods) <= 1
    of = goods[0] if goods else ""
    unit = UNIT_NAMED[per[-1]] if plain else None
    return replace(title, role="rate" * plain, rank=COMPOSED, unit=unit, remark="", of=of)


def _per_piece(title: Title, per: list[str] | None) -> Title:
    if per and not _is_time(per):
        count = int(per[0]) if per[0].isdigit() and len(per[0]) < 10 else 1
        count *= next((_MULTIPLES[word] for word in per[:2] if word in _MULTIPLES), 1)
        goods = [w for w in per if _meaning(w) not in ("piece", "item", "each", "filler")]
        of = next((word for word in goods if not word.isdigit() and count == 1), "")
        # A time per order is for the whole of it, unless a column counts the batches.
        return replace(
            title, pieces=0 if _meaning(of) in ("job", "machine", "work", "class") else count, of=of
        )
    timed = title.meanings & {"time", "duration"} or title.meanings >= {"unit", "each"}
    if "each" in title.meanings or (timed and "piece" in title.meanings):
        return replace(title, pieces=1)
    return title


def _with_role(title: Title) -> Title:
    role, rank = _ROLE_AND_RANK.get(title.name, ("", 0))
    if "money" in title.meanings:
        return title
    if title.name in ("te", "tr") and title.unit:  # as German work studies write them
        role, rank = "processing" if title.name == "te" else "setup", COMPOSED
        title = replace(title, pieces=title.pieces or int(title.name == "te"))
    elif title.name == "of":  # ordre de fabrication
        role, rank = "job", COMPOSED
    elif not role or (role == "processing" and "setup" in title.meanings and _only_setup(title)):
        role, rank = _composed(title.meanings - _NEUTRAL, title)
    if title.pieces and role == "processing":
        role = "cycle"
    return replace(title, role=role, rank=rank)


def _only_setup(title: Title) -> bool:
    """Whether the title is "Time (setup)", and not "Time (with setup)"."""
    return all(MEANING.get(word) in ("setup", "unit") for word in terms_of(title.remark))


def _composed(meanings: frozenset[str], title: Title) -> tuple[str, int]:
    """The role of a title that is made of known words alone."""
    timed = meanings & _TIMES
    if "class" in meanings and meanings <= {"class", "setup", "kind", "item", "job", "id"}:
        return "class", COMPOSED + ("setup" not in meanings)
    if "setup" in meanings:
        is_time = meanings <= {"setup", "time", "duration", "unit", "machine", "job", "class"}
        return "setup" * is_time, COMPOSED
    if title.pieces:
        is_time = meanings <= {*_TIMES, "each", "piece", "machine", "job", "rate", "item"}
        return "processing" * bool(is_time and (timed or "each" in meanings)), COMPOSED
    if meanings - {"work"} and meanings <= {"job", "id", "item", "work"}:
        rank = 0 if "job" in meanings else 1 if "item" not in meanings else 2
        return "job", COMPOSED + rank
    if timed and meanings <= {*_TIMES, "job", "machine"}:
        if timed == {"work"} and title.name not in _WORK_ALONE:
            return "", 0
        if meanings == {"unit"} and title.name in {*_ALSO_OTHER_WORDS, "d", "m"} - {"std"}:
            return "", 0
        return "processing", COMPOSED + ("total" in title.meanings or meanings == {"time"})
    counts = {"quantity", "piece"}
    if meanings & counts and meanings <= {*counts, "job", "item", "id", "work"}:
        # "Unit" and "Pièce" head a column of text, and "Units" one of numbers.
        return "quantity", COMPOSED + ("quantity" not in meanings)
    if "rate" in meanings and meanings <= {"rate", "work", "machine", "piece"}:
        return "rate", COMPOSED + 1
    return "", 0
