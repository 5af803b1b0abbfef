"""Verilog, C and their documents, from templates that read as what they make.

A line that starts with ``//%`` is a jinja2 statement, and ``@{...}`` is a value. jinja2's own double braces
would clash with Verilog's concatenations.
"""

import re
from pathlib import Path


def render_template(path: Path, **values: object) -> str:
    """The text of this template with these values. It may include others, by their paths from its folder."""
    import jinja2

    def source_of(name: str) -> str:
        # jinja2 swallows the blank lines after a statement, unless something else ends it.
        text = (path.parent / name).read_text(encoding="utf-8")
        return re.sub(r"^( *//%.*\n)\n", r"\1@{''}\n", text, flags=re.MULTILINE)

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(source_of),
        variable_start_string="@{",
        variable_end_string="}",
        line_statement_prefix="//%",
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template(path.name).render(values)
