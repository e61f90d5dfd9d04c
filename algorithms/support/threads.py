"""Kernels release the interpreter lock, so plain threads spread them over the cores."""

import concurrent.futures
import os
from collections.abc import Callable, Iterable
from typing import TypeVar

A = TypeVar("A")
B = TypeVar("B")

MAX_THREADS = 8  # Each holds its own strategies, about half a gigabyte for four-player Liar's Bar.


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def in_threads(function: Callable[[A], B], items: Iterable[A]) -> list[B]:
    with concurrent.futures.ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(function, items))  # After an error or Ctrl-C, `map` cancels what is waiting.
