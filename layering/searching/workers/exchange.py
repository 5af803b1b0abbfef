"""How two workers trade their findings. Both ends of a link use this one class.

Left free, each tells the other whenever its findings change, and hears whatever has arrived. Kept in step,
each tells once a round and then waits to hear, so that the result depends on no clock.
"""

from collections.abc import Callable
from typing import cast

from ..findings import Entry, Findings, News
from .link import Link

ROUND = 0.5
"""Nominal seconds between two exchanges, when workers keep in step."""


class Exchange:
    """One worker's side of the trade, between its findings and the worker at the other end of `link`."""

    def __init__(self, found: Findings, link: Link) -> None:
        self._found, self._link = found, link
        self._told: set[Entry] = set()
        self._changes_told: int | None = None

    def tell(self) -> None:
        """Send the bounds, and the covers that were not sent before."""
        self._changes_told = self._found.changes
        self._link.send(self._found.news(self._told))

    def tell_if_changed(self) -> None:
        """Send news, if the findings have changed since the last."""
        if self._found.changes != self._changes_told:
            self.tell()

    def hear_arrived(self) -> bool:
        """Take in the news that is waiting, and say whether there was any."""
        arrived = self._link.arrived()
        for news in arrived:
            self._found.hear(cast(News, news))
        return bool(arrived)

    def hear_next(self, carry_on: Callable[[], object] = lambda: True) -> bool:
        """Wait for news for as long as `carry_on` is true, and say whether it came."""
        news = self._link.receive(carry_on)
        if isinstance(news, News):
            self._found.hear(news)
        return news is not None
