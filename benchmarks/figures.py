"""The measured figures, in figures.json. Each benchmark writes its own table there when it has run.

`python benchmarks/figures.py NAME` prints the tables whose names start so, such as `speed` or
`speed.workers`.
"""

import json
import sys
from pathlib import Path
from typing import NotRequired, TypedDict

PATH = Path(__file__).with_name("figures.json")


class Table(TypedDict):
    about: str
    machine: str
    note: NotRequired[str]
    """How to read it. A new run keeps this."""
    rows: list[list[str]]
    """The headings first."""


def tables() -> dict[str, Table]:
    return json.loads(PATH.read_text(encoding="utf-8"))


def records(name: str) -> list[dict[str, str]]:
    """A table's rows, by their headings."""
    headings, *rows = tables()[name]["rows"]
    return [dict(zip(headings, row, strict=True)) for row in rows]


def save(name: str, table: Table) -> None:
    """Write one row a line, so that a change shows in a diff as it would in a table."""
    everything = tables()
    everything[name] = {**everything.get(name, table), **table}
    entries = []
    for key, own in sorted(everything.items()):
        words = [f"  {_text(field)}: {_text(value)},\n" for field, value in own.items() if field != "rows"]
        rows = ",\n".join(f"   {_text(row)}" for row in own["rows"])
        entries.append(f' {_text(key)}: {{\n{"".join(words)}  "rows": [\n{rows}\n  ]\n }}')
    draft = PATH.with_suffix(".part")
    draft.write_text("{\n" + ",\n".join(entries) + "\n}\n", encoding="utf-8")
    draft.replace(PATH)


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


if __name__ == "__main__":
    for name, table in tables().items():
        if name.startswith(tuple(sys.argv[1:]) or ""):
            print(f"\n## {name}: {table['about']}\n\n{table['machine']}. {table.get('note', '')}\n")
            print("\n".join(f"| {' | '.join(row)} |" for row in table["rows"]))
