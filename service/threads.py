"""Works through a scheduler's tasks on threads of this process, while one more thread saves."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from gucsat.core.backend import Backend, Control
from gucsat.service.progress import Progress
from gucsat.service.scheduler import Scheduler
from gucsat.service.store import Store
from gucsat.service.tasks import Capacity, Task, perform

SECONDS_BETWEEN_SAVES = 2.0
# How long an interrupted worker may take to hand in its work before the last save goes ahead.
_GRACE_SECONDS = 0.5


class Pool:
    def __init__(self, scheduler: Scheduler, store: Store, backends: Sequence[Backend]) -> None:
        self._scheduler, self._store = scheduler, store
        # Guards the scheduler and `_running`, and wakes idle workers.
        self._changed = threading.Condition()
        self._running: dict[Task, tuple[Control, float]] = {}
        self._error: BaseException | None = None
        self._ended = threading.Event()
        self._save_now = threading.Event()
        self._closing = False
        self._workers = [self._thread(partial(self._work, backend)) for backend in backends]
        self._saver = self._thread(self._save_until_closed)
        self._resumed = scheduler.progress().done
        self._start = time.monotonic()

    def start(self) -> None:
        for thread in (self._saver, *self._workers):
            thread.start()

    def wait(self, seconds: float) -> bool:
        """Whether the job is complete or has failed."""
        return self._ended.wait(seconds)

    def stop(self) -> None:
        """Saves all that the workers hand in, and raises the first error that a thread met."""
        with self._changed:
            self._end()
        deadline = time.monotonic() + _GRACE_SECONDS
        for worker in filter(threading.Thread.is_alive, self._workers):
            worker.join(max(0, deadline - time.monotonic()))
        self._closing = True
        self._save_now.set()
        if self._saver.is_alive():
            self._saver.join()
        if self._error is not None:
            raise self._error

    def progress(self) -> Progress:
        with self._changed:
            progress = self._scheduler.progress()
            under_way = sum(control.nodes for control, _ in self._running.values())
        return replace(
            progress,
            resumed=self._resumed,
            nodes=progress.nodes + under_way,
            seconds=time.monotonic() - self._start,
            workers=len(self._workers),
        )

    def _thread(self, action: Callable[[], None]) -> threading.Thread:
        def guarded() -> None:
            try:
                action()
            except BaseException as error:
                with self._changed:
                    self._error = self._error or error
                    self._end()

        return threading.Thread(target=guarded, name="gucsat", daemon=True)

    def _end(self) -> None:
        self._ended.set()
        for control, _ in self._running.values():
            control.interrupt()
        self._changed.notify_all()

    def _work(self, backend: Backend) -> None:
        capacity = Capacity.of(backend)
        while assignment := self._next(capacity):
            task, control = assignment
            report = perform(backend, task, control)
            with self._changed:
                del self._running[task]
                self._scheduler.take_back(task, report)
                for other, (its_control, _) in self._running.items():
                    if not self._scheduler.needs(other):
                        its_control.interrupt()
                self._changed.notify_all()

    def _next(self, capacity: Capacity) -> tuple[Task, Control] | None:
        with self._changed:
            while not (self._ended.is_set() or self._scheduler.complete):
                if task := self._scheduler.next_task(capacity, len(self._workers)):
                    control = Control(task.seconds)
                    self._running[task] = control, time.monotonic() + task.patience
                    return task, control
                if self._scheduler.backed_up:
                    self._save_now.set()
                    self._changed.wait()
                else:
                    self._changed.wait(self._ask_for_work())
            self._end()
        return None

    def _ask_for_work(self) -> float | None:
        """Makes the task that has run longest yield its branches, or says how long to wait for that."""
        control, ripe = min(self._running.values(), key=lambda each: each[1], default=(None, math.inf))
        if control is None or ripe == math.inf:
            return None
        if (early := ripe - time.monotonic()) > 0:
            return early
        control.interrupt()
        return None

    def _save_until_closed(self) -> None:
        closing = False
        while not closing:
            self._save_now.wait(SECONDS_BETWEEN_SAVES)
            self._save_now.clear()
            closing = self._closing
            with self._changed:
                changes = self._scheduler.take_changes()
                self._changed.notify_all()
            self._store.save(changes)
