"""The files of a generated decoder, and the template of each."""

from collections.abc import Mapping
from pathlib import Path

from ...codes import BinaryRows
from ...layering import index_width
from ...support import check_folder_writable, check_marked, render_template, write_marked_files
from ..settings import Settings
from .design import Design, extended
from .vectors import hex_file
from .verilog import comment_text, listed, loss_terms, signed_list

_MARK = "Written by layercover rtl. Generating the decoder again replaces this file."
_TEMPLATES = Path(__file__).with_name("templates")
_MODULES = ("control", "order", "datapath", "unit", "bit")


class Files:
    """A streaming decoder has the block decoder's top module as its core, and a top module of its own."""

    def __init__(self, folder: Path, name: str, settings: Settings) -> None:
        self._folder, self.name = folder, name
        is_stream = settings.window is not None
        outer = "stream/" * is_stream
        self._core = f"{name}_core" if is_stream else name
        modules = _MODULES + ("scales",) * bool(settings.retries)
        self._templates = {
            f"rtl/{name}.v": f"{outer}top.v.j2",
            **({f"rtl/{self._core}.v": "top.v.j2"} if is_stream else {}),
            **{f"rtl/{name}_{module}.v": f"{module}.v.j2" for module in modules},
            f"{name}_tb.v": f"{outer}testbench.v.j2",
            f"{name}.md": f"{outer}page.md.j2",
        }
        self._tables = [f"{name}_vectors.hex", *[f"{name}_commits.hex"] * is_stream]

    def check(self) -> None:
        """Refuse a folder in which other people's files are in the way."""
        check_marked(self._folder, [*self._templates, *self._tables], _MARK)
        check_folder_writable(self._folder / "rtl")

    def write(
        self,
        design: Design,
        label: str,
        options: tuple[str, ...],
        tables: Mapping[str, BinaryRows],
        **own: object,
    ) -> tuple[Path, ...]:
        """Write all, and remove those of an earlier design that this one lacks. `own` go to the templates."""
        values = {
            "d": design,
            "name": self.name,
            "core": self._core,
            "mark": _MARK,
            "label": comment_text(label or "a matrix"),
            "options": " ".join(options),
            "width": index_width,
            **{helper.__name__: helper for helper in (extended, listed, signed_list, loss_terms)},
            **own,
        }
        contents = {
            path: render_template(_TEMPLATES / template, **values)
            for path, template in self._templates.items()
        }
        contents |= {f"{self.name}_{table}.hex": hex_file(words, _MARK) for table, words in tables.items()}
        optional = [f"rtl/{self.name}_scales.v", f"rtl/{self.name}_core.v", f"{self.name}_commits.hex"]
        return tuple(write_marked_files(self._folder, contents, _MARK, outdated=optional))
