"""From a code to a whole decoder in C, with its test program and its page."""

from dataclasses import dataclass, replace
from pathlib import Path

from numpy.typing import ArrayLike

from ...codes import CodeLike, Model, Side
from ...layering import Cover
from ...support import PathLike, whole
from ..decoder import Decoder
from ..floors.quick_check import warn_of_a_floor
from ..options.settings import Settings, SettingsLike, as_settings
from ..planning.plan import make_plan
from ..planning.repeating import decode_options
from ..planning.request import Request
from ..problems.stating import StatedPriors
from ..stream import Stream
from .declarations import c_name
from .design import Design, check_table_size
from .exact import exact_settings
from .files import COVER_FILE, check_folder, write_folder

DEFAULT_NAME = "layercover_decoder"


@dataclass(frozen=True, eq=False)
class Embedded:
    """A decoder that `generate_c` has written, with its files and its exact software model.

    Attributes:
        name: The start of the names of its files, functions and types.
        files: All that was written.
        model: The software decoder that gives the same answers, bit for bit; with a window, a `Stream`.
        decode_options: The arguments that make `layercover decode` and `simulate` that decoder. If it has a
            cover of its own, they name that cover's file.
        syndrome_bits: The bytes of a syndrome.
        answer_bits: The bytes of an answer.
        error_rates: The number of error rates that replace its priors, or None if it takes no new priors.
        orbit: The number of bits that a symmetry lets it read in one piece, or None if it gathers them.
        better_orbit: A number that would be faster, but that the given cover does not allow; or None.
        least_rounds: With a window, the rounds of the shortest shot that it takes; and otherwise None.
        is_endless: Whether it takes longer shots too.
    """

    name: str
    files: tuple[Path, ...]
    model: Decoder | Stream
    decode_options: tuple[str, ...]
    syndrome_bits: int
    answer_bits: int
    error_rates: int | None
    orbit: int | None
    better_orbit: int | None
    least_rounds: int | None
    is_endless: bool


def generate_c(
    code: CodeLike,
    cover: Cover | None,
    folder: PathLike,
    *,
    error_rate: ArrayLike | None = None,
    checks: Side = "x",
    name: str = DEFAULT_NAME,
    model: Model | None = None,
    settings: SettingsLike = None,
    shots: int = 32,
) -> Embedded:
    """Write a decoder in C11 that takes one shot at a time, with a test program, an example and a page.

    With `settings.window` it also takes a circuit's rounds one at a time. As for `generate_rtl`, the smallest
    errors are tried, and a warning says if one fails.

    Args:
        code: A matrix of shape (checks, bits), or anything that `codes.load` takes.
        cover: The layers. With None, some are found that keep a symmetry of the matrix, which is fastest.
        folder: It is made if need be. Other people's files in it are left alone.
        error_rate: One prior for all bits, or an array of shape (bits,). An error model brings its own.
        checks: "x" for H_X, or "z" for H_Z.
        name: The start of the names of its files, functions and types.
        model: For a circuit, "full", "basis" or "split". Default: the cover's, or "full".
        settings: Layered min-sum, with `arithmetic="fixed"`. Default: the paper's, in fixed point.
        shots: The shots that the test program decodes.

    Returns:
        The files, and the software decoder that is their exact model.

    Raises:
        InputError: The C cannot have these settings, the decoder is too large, or a file is in the way.

    Examples:
        >>> written = generate_c("rep5", None, "in_c", error_rate=0.1, name="rep5")
        >>> [path.name for path in written.files[:3]]
        ['rep5.c', 'rep5.h', 'rep5_tables.h']
    """
    name, shots, folder = c_name(name), whole(shots, "the number of shots", 1, 10**6), Path(folder)
    check_folder(folder, name)
    design = designed(code, cover, StatedPriors(error_rate, checks), model, settings)
    options = decode_options(design.plan.settings, design.plan.problem.code, checks)
    if design.has_own_cover:
        cover_file = COVER_FILE.format(name)
        on_the_page, options = (
            (*options, "--cover", cover_file),
            (*options, "--cover", str(folder.resolve() / cover_file)),
        )
    else:
        on_the_page = options
    warn_of_a_floor(design.plan, stacklevel=3)
    missed = None if cover is None else design.missed_orbits()
    return Embedded(
        name,
        tuple(write_folder(design, folder, name, shots, on_the_page)),
        exact_model(design),
        options,
        design.syndrome_bits,
        design.answer_bits,
        error_rates=design.new_priors.rates if design.new_priors else None,
        orbit=design.orbit,
        better_orbit=None if missed is None else missed.order,
        least_rounds=design.rounds.course.least_rounds if design.rounds else None,
        is_endless=design.rounds is not None and design.rounds.is_endless,
    )


def designed(
    code: CodeLike, cover: Cover | None, priors: StatedPriors, model: Model | None, settings: SettingsLike
) -> Design:
    """The design for the arguments of an entry point."""
    settings = Settings(arithmetic="fixed") if settings is None else as_settings(settings)
    request = Request(code, priors, settings, cover, model=model)
    code = request.loaded()
    request = replace(request, code=code, model=None, settings=exact_settings(code, settings))
    problem = request.resolved()
    if settings.window is None:
        check_table_size(problem.sectors[0].matrix.nnz)  # before any search for a cover
    return Design.of(make_plan(request, problem).with_its_sequence_named())


def exact_model(design: Design) -> Decoder | Stream:
    """The software decoder that gives the design's answers."""
    if design.rounds is None:
        return Decoder.of(design.plan)
    return Stream.over(design.plan.windows, expects_own_length=True)
