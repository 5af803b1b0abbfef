"""An error model as stim's text."""

from ..code import ErrorModel
from ..matrix import supports
from .merging import symptoms


def dem_text(model: ErrorModel) -> str:
    """One line for each mechanism, in order.

    The last detector and observable are declared, to keep the counts.
    """
    detectors = model.hx.shape[0]
    names = [*(f"D{number}" for number in range(detectors)), *(f"L{number}" for number in range(model.k))]
    lines = [
        " ".join([f"error({prior!r})", *(names[target] for target in sorted(flipped))])
        for prior, flipped in zip(model.priors.tolist(), supports(symptoms(model)), strict=True)
    ]
    if model.coordinates is None:
        lines.append(f"detector D{detectors - 1}")
    else:
        places = (", ".join(map(repr, place)) for place in model.coordinates.tolist())
        lines += [f"detector({place}) D{number}" for number, place in enumerate(places)]
    if model.k:
        lines.append(f"logical_observable L{model.k - 1}")
    return "\n".join([*lines, ""])
