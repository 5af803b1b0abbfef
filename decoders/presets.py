"""The presets: one word that chooses a model and the settings that the user has not given."""

import logging
from dataclasses import replace
from typing import NamedTuple

from ..codes import Model
from .engines.choosing import objection_to
from .problems.problem import DecodingProblem
from .settings import Preset, Settings


class _Choices(NamedTuple):
    models: tuple[Model, ...]
    """The first that suits the problem is taken."""
    settings: dict[str, object]


_PRESETS: dict[Preset, _Choices] = {
    "fast": _Choices(("basis", "split"), {"retries": 4, "answers": 1, "finish": "osd"}),
    "balanced": _Choices(
        ("split", "basis"),
        {"retries": 31, "answers": 2, "combine": "synthesis", "repeat": 5, "iterations": 60, "finish": "osd"},
    ),
    "best": _Choices(
        ("split", "basis"),
        {"retries": 255, "answers": 5, "combine": "synthesis", "repeat": 100, "finish": "osd"},
    ),
}


def in_presets_model(problem: DecodingProblem, settings: Settings) -> DecodingProblem:
    """The problem in the model that the preset prefers, if the choice is still open."""
    if settings.preset is None or problem.remodelled is None:
        return problem
    # The hardware's windows cannot have the split model.
    models = [
        model for model in _PRESETS[settings.preset].models if model != "split" or settings.ends == "own"
    ]
    for other in map(problem.remodelled, models):
        if other is not None and objection_to(other.sectors[0], settings) is None:
            return other
    return problem


def with_presets_choices(problem: DecodingProblem, settings: Settings) -> Settings:
    """The settings, with the preset's wherever none was given. What it chose is logged."""
    if settings.preset is None:
        return settings
    wanted = {
        "arithmetic": "fixed" if settings.rule == "min-sum" else "float",
        **_PRESETS[settings.preset].settings,
    }
    if settings.combine == "pick":
        wanted.pop("repeat", None)
    chosen = {name: value for name, value in wanted.items() if not settings.is_given(name)}
    options = "".join(f" --{name} {value}" for name, value in chosen.items())
    logging.getLogger("layercover").info(
        "preset %s chose --model %s%s", settings.preset, problem.sectors[0].model, options
    )
    return replace(settings, **chosen)  # type: ignore[arg-type]
