"""A helper process for calls that no signal can interrupt, so that time limits hold on every system."""

from __future__ import annotations

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

from .clock import remaining, tick
from .errors import OutOfTime, TooLarge

T = TypeVar("T")
_MEMORY = 4 << 30
_helper: subprocess.Popen[bytes] | None = None
_lock = threading.Lock()


def isolated(function: Callable[..., T], *arguments: object) -> T:
    """`function(*arguments)` in the helper, which is killed when time runs out or on Ctrl-C."""
    tick()
    with _lock:
        helper = _start()
        seconds = min(remaining(), 86400.0)
        answer: list[T] = []

        def exchange() -> None:
            assert helper.stdin and helper.stdout
            with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
                pickle.dump((function.__module__, function.__name__, arguments, seconds), helper.stdin)
                helper.stdin.flush()
                answer.append(pickle.load(helper.stdout))

        thread = threading.Thread(target=exchange, daemon=True)
        try:
            thread.start()
            while thread.is_alive() and remaining() > 0:
                thread.join(0.05)  # short waits, as Windows delivers Ctrl-C only between them
        finally:
            if not answer:
                _stop()
        if answer:
            return answer[0]
        raise OutOfTime if remaining() <= 0 else TooLarge


def _start() -> subprocess.Popen[bytes]:
    global _helper
    if _helper is None or _helper.poll() is not None:
        paths = os.pathsep.join(path for path in sys.path if path)
        _helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths},
        )
    return _helper


@atexit.register
def _stop() -> None:
    global _helper
    if _helper is not None:
        _helper.kill()
        with suppress(OSError), _helper:
            pass  # leaving the block closes the pipes and reaps the process
        _helper = None


def _serve() -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower cap is already in force
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    answers = sys.stdout.buffer
    sys.stdout = sys.stderr
    while True:
        module, name, arguments, seconds = pickle.load(sys.stdin.buffer)
        # A watchdog thread in C: it ends this process even if the parent was killed outright.
        faulthandler.dump_traceback_later(max(seconds, 0) + 1, exit=True)
        result: Any = getattr(import_module(module), name)(*arguments)
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(result, answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
