"""The connection to a Dask scheduler."""

import logging
import math
import time
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from ..errors import InputError

CONNECT_SECONDS = 10.0
RECOUNT_SECONDS = 2.0


class Cluster:
    """The connection to a Dask scheduler."""

    def __init__(self, address: str) -> None:
        # Given no address, Dask would start a cluster of its own.
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"the scheduler must be an address such as tcp://10.0.0.1:8786, not {address!r}")
        self._address = address.strip()
        self._client: Any = None
        self._size: int | None = None
        self._counted = -math.inf
        self.lost = False

    def connect(self) -> Executor:
        """An executor for the cluster. Raises `InputError` if the scheduler cannot be reached."""
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs the extra certbell[dask]: pip install 'dask[distributed]'") from None
        # The finaliser of a client that never connected waits, then prints a traceback. `disconnect` does its job.
        quiet_client = type("Client", (Client,), {"__del__": lambda _: None})
        try:
            self._client = quiet_client(self._address, timeout=CONNECT_SECONDS, set_as_default=False, name="certbell")
        except Exception as error:  # of many types, for a bad address, a closed port, or another service
            cause = error.__cause__ or error
            raise InputError(f"cannot reach a Dask scheduler at {self._address[:200]!r}: {cause}") from None
        # A pure task would be answered from Dask's memory of an equal one.
        executor: Executor = self._client.get_executor(pure=False)
        return executor

    def size(self) -> int:
        """How many workers to plan for. They come and go, and a batch queue may not have started any yet."""
        if not self.lost and time.monotonic() > self._counted + RECOUNT_SECONDS:
            self._recount()
        return self._size or 1

    def _recount(self) -> None:
        try:
            self.lost = self._client.status != "running"
            size = 1 if self.lost else len(self._client.nthreads())
        except Exception:  # whatever breaks the connection, the work goes on without it
            self.lost, size = True, 1
        if size == 0 and self._size != 0:
            logging.getLogger("certbell").warning("The scheduler has no workers; waiting for one to join.")
        self._size, self._counted = size, time.monotonic()

    def disconnect(self) -> None:
        """The scheduler then drops this client's tasks."""
        if self._client is not None:
            client, self._client, self.lost = self._client, None, True
            with suppress(OSError):  # a lost scheduler must not cost the finished work
                client.close(timeout=CONNECT_SECONDS)
