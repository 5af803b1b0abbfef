"""Matrices as programs print and spell them: NumPy, Python, Sage and MATLAB. Parsed, never evaluated."""

import re
from collections.abc import Iterator

from ...support import MAX_JSON_DEPTH, InputError, check_limit

_BRACKET = re.compile(r"[][]")
_BARE_ROW = re.compile(r'^[ \t"]*-?\d[-\d.e+ \t,;|"]*$', re.MULTILINE)

_CONSTRUCTOR = (
    r"(?:\w+\.)*(?:array|asarray|[Mm]atrix|mat|GF2?|sparse|logical|u?int8|double|c[so][rco]_(?:array|matrix))"
)
_BEFORE = re.compile(rf"\s*(?:(?P<name>[\w ]*?)\s*[=:]\s*)?(?:{_CONSTRUCTOR}\(\s*)*")
_AFTER = re.compile(
    r"(?:\s*,\s*(?:\w+=)?(?:[\w.'\"]+|\([\d, ]*\))(?=\s*[,)])|\s*,?\s*\))*[ \t]*[;,]?[ \t]*(?=\n|$)"
)
"""What may stand around a literal: a name, constructors and their keywords. Anything else would change it."""


def tables_in(text: str) -> dict[str, str] | None:
    """Each bracketed matrix by its name, as plain text with one row a line. None if the text has none."""
    if "[" not in text:
        return None
    text = re.sub(r"[#%][^\n]*", "", text)
    spans = list(_outermost(text))
    gaps = zip([0, *(stop for _, stop in spans)], [*(start for start, _ in spans), None], strict=True)
    outside = "?".join(text[start:stop] for start, stop in gaps)
    if _BARE_ROW.search(outside):
        return None  # a plain table, with brackets in its title
    rows: dict[str, list[str]] = {}
    for start, stop in spans:
        name = _name_of(text, start, stop)
        if name is None:
            continue
        found = _rows(text[start + 1 : stop - 1], several=len(spans) > 1 and not name)
        if name in rows and (name or "[" in text[start + 1 : stop]):
            raise InputError(
                f"line {_line(text, start)}: this is a second matrix, and only Hx and Hz go together"
            )
        rows.setdefault(name, []).extend(found)
    return {name: "\n".join(lines) for name, lines in rows.items()} or None


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _outermost(text: str) -> Iterator[tuple[int, int]]:
    depth = start = 0
    for bracket in _BRACKET.finditer(text):
        depth += 1 if bracket[0] == "[" else -1
        check_limit(depth, MAX_JSON_DEPTH, "levels of brackets")
        if depth < 0:
            raise InputError(f"line {_line(text, bracket.start())}: this ] closes nothing")
        if (bracket[0], depth) == ("[", 1):
            start = bracket.start()
        elif not depth:
            yield start, bracket.end()
    if depth:
        raise InputError(f"line {_line(text, start)}: this [ is never closed; is the file cut short?")


def _name_of(text: str, start: int, stop: int) -> str | None:
    """What a literal is assigned to, if anything; or None for brackets in a line of prose."""
    before = text[text.rfind("\n", 0, start) + 1 : start]
    if not before.strip():  # a constructor may open on the line above
        above = text[max(0, start - 200) : start].rstrip().rpartition("\n")[2]
        before = above if above.endswith(("(", "=")) else before
    leading, trailing = _BEFORE.fullmatch(before[-200:]), _AFTER.match(text, stop)
    if leading and trailing:
        order = re.search(r"order=(\d+)", trailing[0])
        if order and order[1] != "2":
            raise InputError(f"the matrix is over GF({order[1]}), and only binary codes are supported")
        return leading["name"] or ""
    is_parameters = re.fullmatch(r"\[\[?\s*\w+\s*(,\s*[^],[]+){1,2}\]\]?", text[start:stop])
    if is_parameters and "=" not in before:
        return None
    raise InputError(
        f"line {_line(text, start)}: the matrix is part of an expression, and nothing is ever "
        "evaluated; save its value"
    )


def _rows(inside: str, several: bool) -> list[str]:
    nested = "[" in inside
    if not nested:
        inside = re.sub(r"\.\.\.[ \t]*\n", " ", inside)  # MATLAB's continued line
    if "..." in inside or "…" in inside:
        raise InputError(
            "the print-out is shortened with '...', so entries are left out; save the array with numpy.save"
        )
    if nested:
        between, *rest = re.split(r"\[([^][]*)\]", inside)
        if any(gap.strip(" \t\n,;") for gap in [between, *rest[1::2]]):
            raise InputError("expected rows of numbers in brackets, and nothing else between them")
        rows = rest[::2]
    else:
        rows = [row for row in re.split(r"[;\n]", inside) if row.strip(" \t,")]
        # Lines of unequal length without a semicolon are one row that was wrapped.
        if several or (";" not in inside and len({len(row.replace(",", " ").split()) for row in rows}) > 1):
            rows = [inside]
    lines = [" ".join(row.replace(",", " ").split()) for row in rows]
    if not all(lines):
        raise InputError("one of its rows is empty")
    return lines
