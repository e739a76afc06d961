"""What a worker does with a task. On a cluster, Dask calls `perform`; a local process runs `serve`."""

import os
import pickle
import sys
import traceback
from queue import SimpleQueue
from threading import Thread
from typing import IO, NoReturn

from pursuant.garbage import collect_seldom


def perform(task: bytes) -> bytes:
    """The result, or else the error, for the coordinator to raise."""
    try:
        function, arguments = pickle.loads(task)
        return pickle.dumps((function(*arguments), None))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(head) if len(head := pipe.read(8)) == 8 else None
    if size is None or len(message := pipe.read(size)) < size:
        raise EOFError
    return message


def serve() -> NoReturn:
    """Answer tasks until the coordinator goes, and then stop at once, even in the middle of one."""
    tasks: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(receive(sys.stdin.buffer))
        finally:
            os._exit(0)

    answers, sys.stdout = sys.stdout, sys.stderr
    collect_seldom()
    Thread(target=listen, daemon=True).start()
    try:
        while True:
            send(answers.buffer, perform(tasks.get()))
    except BrokenPipeError:
        os._exit(0)
