"""The files of a generated decoder in C, and the template of each."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar

from ...layering import Cover, cover_text
from ...support import check_folder_writable, check_marked, comment_text, render_template, write_marked_files
from ..kernel.shift_register import SHIFTS, STRIDES
from .declarations import Constant, Field, Member
from .design import Design
from .recording import recorded_shots, tests_erasures
from .state import state_fields
from .tables import members_of, port_type

_MARK = "Written by layercover embed. Generating the decoder again replaces this file."
_TEMPLATES = Path(__file__).with_name("templates")

_OF_THE_DECODER = {"{}.c": "source.c", "{}.h": "header.h", "{}_tables.h": "tables.h"}
_BESIDE_IT = {
    "{}_test.c": "folder/test.c",
    "{}_shots.h": "folder/shots.h",
    "{}_example.c": "folder/example.c",
    "{}.md": "folder/page.md",
    "CMakeLists.txt": "folder/CMakeLists.txt",
}
COVER_FILE = "{}_cover.json"

_Kind = TypeVar("_Kind")


def check_folder(folder: Path, name: str) -> None:
    """Refuse a folder that takes no files, or in which other people's files are in the way."""
    check_marked(folder, [own.format(name) for own in (*_OF_THE_DECODER, *_BESIDE_IT)], _MARK)
    check_folder_writable(folder)


def decoder_files(design: Design, name: str) -> dict[str, str]:
    """The text of the three files that the decoder consists of."""
    declarations = list(design.declarations(name))
    return _rendered(
        _OF_THE_DECODER,
        design,
        name,
        cores=[members_of(layout, design.traits, number) for number, layout in enumerate(design.layouts)],
        constants=_only(Constant, declarations),
        tables=_only(Member, declarations),
        fields=state_fields(design.layouts, design.traits, _only(Field, declarations)),
        port_type=port_type(design.layouts, design.traits),
        factor_count=len(design.plan.settings.factors),
        shifts=SHIFTS,
        strides=STRIDES,
    )


def write_folder(design: Design, folder: Path, name: str, shots: int, options: Iterable[str]) -> list[Path]:
    """Write the decoder, and all that goes with it. The page lists these `options` of `decode`."""
    recorded = list(recorded_shots(design, shots))
    contents = decoder_files(design, name) | _rendered(
        _BESIDE_IT,
        design,
        name,
        shot_constants=_only(Constant, recorded),
        shot_tables=_only(Member, recorded),
        tests_erasures=tests_erasures(design),
        settings=design.plan.settings,
        was_given_a_cover=design.plan.request.cover is not None and not design.has_own_cover,
        options=" ".join(options),
    )
    if design.has_own_cover and design.plan.request.cover is not None:
        contents[COVER_FILE.format(name)] = _marked(design.plan.request.cover)
    # An earlier cover file stays, since it may be the very one that was given.
    return write_marked_files(folder, contents, _MARK, outdated=())


def _marked(cover: Cover) -> str:
    return cover_text(cover.layers, cover.t, cover.record).replace(
        "{", f'{{"comment": {json.dumps(_MARK)},', 1
    )


def _only(kind: type[_Kind], declarations: Iterable[object]) -> list[_Kind]:
    return [own for own in declarations if isinstance(own, kind)]


def _rendered(templates: Mapping[str, str], design: Design, name: str, **own: object) -> dict[str, str]:
    values = {
        "mark": _MARK,
        "name": name,
        "NAME": name.upper(),
        "label": comment_text(design.plan.problem.code.name or "a matrix"),
        "syndrome_bits": design.syndrome_bits,
        "answer_bits": design.answer_bits,
        "rounds": design.rounds,
        "priors": design.new_priors,
        "no_priors_because": design.objection_to_new_priors,
        **asdict(design.traits),
        **own,
    }
    return {
        path.format(name): render_template(_TEMPLATES / f"{template}.j2", **values)
        for path, template in templates.items()
    }
