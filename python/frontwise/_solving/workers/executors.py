"""From the `executor=` argument to its kind of workers."""

import sys
from typing import Any

from frontwise._solving.workers.pool import Workers
from frontwise._support import checks


def workers_of(executor: Any, payload: object) -> Workers:
    distributed = sys.modules.get("distributed")
    if distributed is not None and isinstance(executor, distributed.Client):
        from frontwise._solving.workers.cluster import DaskWorkers

        return DaskWorkers(executor, payload)
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise TypeError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(4), or a "
            f"Dask Client; got {checks.show(executor)}."
        )
    return Workers(executor, payload)
