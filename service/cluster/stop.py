"""Stops the service. Only the processes below its own head are ever signalled."""

import contextlib
import time

import psutil

from gucsat.core.errors import ServiceError
from gucsat.service.home import lives
from gucsat.service.line import Line

_SECONDS_TO_END = 20


def stop(line: Line) -> None:
    presence = None if line.remote else line.home.presence()
    if presence is None or (head := presence.living_head()) is None:
        line.call("shutdown")
        line.wait_for_silence()
        return
    own = [head, *head.children(recursive=True)]
    try:
        # The head has the coordinator save, if there is one that answers, and then ends its Ray.
        head.terminate()
    except psutil.AccessDenied:
        line.call("shutdown")
    _wait([head], _SECONDS_TO_END)
    for process in own:
        with contextlib.suppress(psutil.Error):
            process.kill()
    if left := _wait(own, _SECONDS_TO_END):
        raise ServiceError(f"Process {left[0].pid} of the service has not ended. See {line.home.log}.")


def _wait(processes: list[psutil.Process], seconds: float) -> list[psutil.Process]:
    """Unlike psutil's, this takes a zombie for ended: in a container, nothing may ever collect it."""
    deadline = time.monotonic() + seconds
    while (processes := list(filter(lives, processes))) and time.monotonic() < deadline:
        time.sleep(0.05)
    return processes
