"""The workbench in the browser."""

from os import PathLike

from . import _native


class Workbench:
    """A workbench that is being served at `url`, until `stop` is called or its `with` block ends."""

    def __init__(self, server: _native.Server) -> None:
        self._server = server
        self.url = server.url()

    def stop(self) -> None:
        self._server.stop()

    def __enter__(self) -> "Workbench":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"Workbench({self.url})"


def serve(
    scenario: str | PathLike[str] | None = None,
    *,
    folder: str | PathLike[str] | None = None,
    port: int = 0,
    open: bool = True,
) -> Workbench:
    """Serves the workbench on 127.0.0.1, as `tollflow serve` does, and returns at once. Keep what it returns.

    It reads and writes only inside `folder`, which is by default the current one.
    """
    return Workbench(_native.Server(scenario, folder, port, open))
