"""The process behind `Solvers`. It loads the functions that it is sent, then answers calls."""

import ctypes
import os
import pickle
import signal
import struct
import sys
import threading
import traceback
from pkgutil import resolve_name
from queue import SimpleQueue
from typing import Any

from sunkeep.errors import InputError, RunError

LENGTH = struct.Struct("<Q")
_PR_SET_PDEATHSIG = 1


def framed(message: object) -> bytes:
    data = pickle.dumps(message)
    return LENGTH.pack(len(data)) + data


def _listen(messages: SimpleQueue[bytes]) -> None:
    """The pipe closes when the service dies, and that ends even a solve in progress."""
    try:
        while header := sys.stdin.buffer.read(LENGTH.size):
            messages.put(sys.stdin.buffer.read(*LENGTH.unpack(header)))
    finally:
        os._exit(0)


def _outcome(function: Any, request: object) -> object:
    try:
        return function(request)
    except (InputError, RunError) as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())


def _work() -> None:
    if sys.platform == "linux":  # This also ends a solver that never lets `_listen` run.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not mix with the answers.
    messages: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=[messages], daemon=True).start()
    functions = {name: resolve_name(name) for name in pickle.loads(messages.get())}
    outcome: object = None
    while True:
        answers.write(framed(outcome))
        answers.flush()
        name, request = pickle.loads(messages.get())
        outcome = _outcome(functions[name], request)


if __name__ == "__main__":
    _work()
