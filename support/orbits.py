"""The orbit of an array under some moves, such as the members of a group from its generators."""

from collections.abc import Callable, Iterable, Iterator

from .arrays import Indices


def orbit_of(start: Indices, moved: Callable[[Indices], Iterable[Indices]]) -> Iterator[Indices]:
    """`start`, and every other array that repeated moves lead to, in breadth-first order."""
    found, seen = [start], {start.tobytes()}
    yield start
    for current in found:
        for image in moved(current):
            if image.tobytes() not in seen:
                seen.add(image.tobytes())
                found.append(image)
                yield image
