"""The one part that needs Dask itself."""

from collections.abc import Callable
from typing import Any

from distributed import WorkerPlugin


class Delivery(WorkerPlugin):
    """Hands a packed simulator to each worker of a cluster, and to each that joins later."""

    def __init__(
        self, keep: Callable[[str, bytes | None], None], token: str, packed: bytes
    ) -> None:
        self._keep, self._token, self._packed = keep, token, packed

    def setup(self, worker: Any) -> None:
        self._keep(self._token, self._packed)

    def teardown(self, worker: Any) -> None:
        self._keep(self._token, None)
