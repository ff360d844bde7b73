"""The places on one server: whose each kernel is, and whether there is room for another."""

import asyncio
import os
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

import zmq
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets import Integer

from mamlab.app.access import MAX_PAGES
from mamlab.app.kernels import current_visit

# Seconds for which a place is kept for a student who is going from one page to another.
_KEPT_FOR = 10
# Seconds after which a slow notebook stops holding up the queue.
_LONGEST_TURN = 15


@dataclass(eq=False)
class Place:
    """One open page, from its request until its kernel ends."""

    visitor: str
    kernel_id: str | None = None


class Room(AsyncMappingKernelManager):
    """A kernel manager with a limit, a queue for starting, and an owner for each kernel."""

    max_pages = Integer(MAX_PAGES).tag(config=True)

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._places: list[Place] = []
        self._kept: dict[str, float] = {}
        # Started all at once, a class's kernels would all be late, and could time out.
        self._turns = asyncio.Semaphore(max(2, _cores()))
        # The default of 1,023 runs out at about 150 pages.
        wanted = 1023 + 16 * self.max_pages
        self.context.set(zmq.MAX_SOCKETS, min(wanted, int(self.context.get(zmq.SOCKET_LIMIT))))

    def admit(self, visitor: str) -> Place | None:
        """Take a place if one is free. Nothing here waits, so no two requests get the last."""
        now = time.monotonic()
        self._places = [p for p in self._places if p.kernel_id is None or p.kernel_id in self]
        self._kept = {who: until for who, until in self._kept.items() if until > now}
        kept_for_others = 0 if visitor in self._kept else len(self._kept)
        if len(self._places) + kept_for_others < self.max_pages:
            self._kept.pop(visitor, None)
            self._places.append(place := Place(visitor))
            return place
        # A browser asks for the next page before it lets go of the last.
        if any(place.visitor == visitor for place in self._places):
            self._kept[visitor] = now + _KEPT_FOR
        return None

    def keeps_place_for(self, visitor: str) -> bool:
        """Whether the next free place goes to this visitor, ahead of any newcomer."""
        return visitor in self._kept

    def release_if_unused(self, place: Place) -> None:
        """Give back a place whose request ended with no kernel."""
        if place.kernel_id is None:
            self._places.remove(place)

    def owns(self, visitor: str, kernel_id: str) -> bool:
        """Whether the kernel is running, and was started for this visitor."""
        mine = (place.kernel_id for place in self._places if place.visitor == visitor)
        return kernel_id in self and kernel_id in mine

    @property
    def has_queue(self) -> bool:
        """Whether a page asked for now would have to wait its turn."""
        return self._turns.locked()

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        """Wait, first come first served, for a core on which to prepare a page."""
        await self._turns.acquire()
        overdue = asyncio.create_task(asyncio.sleep(_LONGEST_TURN))
        overdue.add_done_callback(lambda _: self._turns.release())
        try:
            yield
        finally:
            overdue.cancel()

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        kernel_id = await super().start_kernel(**options)
        current_visit().place.kernel_id = kernel_id  # type: ignore[attr-defined]
        return kernel_id


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
