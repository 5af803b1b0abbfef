"""A user's text inside LaTeX, Markdown and comments, where it must stay text."""

import re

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


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def as_latex(text: str) -> str:
    """It needs no package. pdfLaTeX stops at most characters beyond Latin-1, so those become "?"."""
    return "".join(_LATEX.get(letter, letter if ord(letter) < 256 else "?") for letter in printable(text))


def as_markdown(text: str) -> str:
    """It may stand in a table's cell."""
    return re.sub(r"[\\`*_\[\]<>|~$&#!:@]", r"\\\g<0>", printable(text))


def comment_text(text: str) -> str:
    """Text that cannot end a comment, continue one or start a directive, in Verilog, C or Markdown."""
    return re.sub(r"[^A-Za-z0-9_ .,+()\[\]-]", "?", text[:80])
