"""Verilog and its documents, from templates that read as what they make.

A line that starts with ``//%`` is a jinja2 statement, and ``@{...}`` is a value. jinja2's own double braces
would clash with Verilog's concatenations.
"""

import re
from pathlib import Path


def render_template(path: Path, **values: object) -> str:
    """The text of this template with these values."""
    import jinja2

    environment = jinja2.Environment(
        variable_start_string="@{",
        variable_end_string="}",
        line_statement_prefix="//%",
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    # jinja2 swallows the blank lines after a statement, unless something else ends it.
    source = re.sub(r"^( *//%.*\n)\n", r"\1@{''}\n", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return environment.from_string(source).render(values)
