"""The paper's table of layers, as text, LaTeX and CSV."""

import csv
import io

from ...support import as_latex, as_text_cell
from .. import cover_json
from .request import ExportRequest, Files


def text(request: ExportRequest) -> Files:
    """One layer a line. It reads back."""
    lines = [f"# matrix {request.cover.record.fingerprint}", f"# {request.label}: {request.summary}"]
    if sequence := request.cover.record.sequence:
        lines.append(
            f"# sequence {sequence.seed} starts with the layers {' '.join(map(str, sequence.order))}"
        )
    lines += [f"L{i}: {' '.join(map(str, layer))}".rstrip() for i, layer in enumerate(request.cover.layers)]
    return {request.path.name: "\n".join(lines) + "\n"}


def latex(request: ExportRequest) -> Files:
    """A table that needs no package."""
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{as_latex(request.label)}: {request.summary}}}",
        r"\begin{tabular}{c|p{0.8\linewidth}}",
        *(rf"$L_{{{i}}}$ & {' '.join(map(str, layer))} \\" for i, layer in enumerate(request.cover.layers)),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return {request.path.name: "\n".join(lines) + "\n"}


def comma_separated(request: ExportRequest) -> Files:
    """One check a row, since a layer can be wider than a spreadsheet."""
    name = as_text_cell(request.label)
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["layer", "check", "code"])
    for i, layer in enumerate(request.cover.layers):
        writer.writerows([i, check, name] for check in layer or [""])
    return {request.path.name: sheet.getvalue()}


def cover_file(request: ExportRequest) -> Files:
    """The JSON that `Cover.save` writes."""
    cover = request.cover
    return {request.path.name: cover_json.cover_text(cover.layers, cover.t, cover.record)}
