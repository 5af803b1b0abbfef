"""The paper's table of layers, as text, LaTeX and CSV."""

import csv
import io

from .subject import Files, Subject

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    **{letter: "\\" + letter for letter in "&%$#_{}"},
}


def text(subject: Subject) -> Files:
    lines = [f"# matrix {subject.cover.record.fingerprint}", f"# {subject.label}: {subject.summary}"]
    lines += [f"L{i}: {' '.join(map(str, layer))}".rstrip() for i, layer in enumerate(subject.cover.layers)]
    return {subject.path.name: "\n".join(lines) + "\n"}


def latex(subject: Subject) -> Files:
    # pdfLaTeX stops at most characters beyond Latin-1.
    name = "".join(_LATEX.get(letter, letter if ord(letter) < 256 else "?") for letter in subject.label)
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{name}: {subject.summary}}}",
        r"\begin{tabular}{c|p{0.8\linewidth}}",
        *(rf"$L_{{{i}}}$ & {' '.join(map(str, layer))} \\" for i, layer in enumerate(subject.cover.layers)),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return {subject.path.name: "\n".join(lines) + "\n"}


def comma_separated(subject: Subject) -> Files:
    """One check a row, since a layer can be wider than a spreadsheet."""
    # A leading apostrophe keeps a spreadsheet from running the name as a formula or reading it as a date.
    name = subject.label if subject.label[0].isalpha() else f"'{subject.label}"
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["layer", "check", "code"])
    for i, layer in enumerate(subject.cover.layers):
        writer.writerows([i, check, name] for check in layer or [""])
    return {subject.path.name: sheet.getvalue()}
