"""The workers of a Dask cluster."""

import contextlib
import time
from typing import Any

from distributed import WorkerPlugin

from frontwise._solving.workers import worker
from frontwise._solving.workers.pool import Workers

_RECOUNT_SECONDS = 2.0


class _Delivery(WorkerPlugin):  # type: ignore[misc]
    """The scheduler hands a plugin to every worker, also to one that joins or restarts later."""

    def __init__(self, key: str, content: bytes) -> None:
        self.name, self._content = key, content

    def setup(self, **_: Any) -> None:
        worker.delivered[self.name] = self._content

    def teardown(self, **_: Any) -> None:
        worker.forget(self.name)


class DaskWorkers(Workers):
    task_seconds = 1.0  # Each passes through the scheduler, which takes about 10 ms.

    def __init__(self, client: Any, payload: object) -> None:
        # Not pure, or Dask would answer a repeated batch from memory.
        super().__init__(client.get_executor(pure=False), payload)
        self._client, self._count, self._recount_at = client, 1, 0.0
        try:
            client.register_plugin(_Delivery(self._key, self._pickled), name=self._key)
        except BaseException:
            self.close()
            raise

    @property
    def count(self) -> int:
        if time.monotonic() >= self._recount_at:
            # A cluster that grows with demand may have no worker yet.
            self._count = sum(self._client.nthreads().values()) or super().count
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return self._count

    def close(self) -> None:
        # The cluster may be what has failed, and its error must not hide the first one.
        with contextlib.suppress(Exception):
            super().close()
        with contextlib.suppress(Exception):
            self._client.unregister_worker_plugin(self._key)
