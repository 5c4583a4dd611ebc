"""`sunkeep serve`."""

import importlib
from argparse import Namespace

from sunkeep.wire.runtime import serve


def run(arguments: Namespace) -> None:
    serve(arguments.service, importlib.import_module(f"sunkeep_{arguments.service}.service").start)
