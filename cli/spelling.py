"""Plain spellings of the signs that a terminal's code page lacks."""

import codecs
import re
import sys
import unicodedata

_HANDLER = "layercover.spell"

_SIGNS = {"≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "–": "-", "×": "x", "·": "*", "±": "+-", "→": "->"}
_LETTERS = {"µ": "u", "α": "alpha", "γ": "gamma", "δ": "delta", "σ": "sigma", "ᵀ": "^T", "₁": "1", "₂": "2"}
_SPELLINGS = str.maketrans(_SIGNS | _LETTERS | {"½": "1/2", "…": "...", "⊗": "(x)"})

_EXPONENT = re.compile("[⁻⁰¹²³⁴-⁹]+")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    """Anything else, such as a letter in a file's name, becomes an escape that still tells which it was."""
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end]
    text = _EXPONENT.sub(lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
    return text.translate(_SPELLINGS).encode("ascii", "backslashreplace").decode(), error.end


def spell_what_the_terminal_lacks() -> None:
    """From now on, on standard output and standard error."""
    codecs.register_error(_HANDLER, _spelled)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_HANDLER)
