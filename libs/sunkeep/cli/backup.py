"""`sunkeep backup`."""

import asyncio
from argparse import Namespace
from pathlib import Path

from sunkeep.cli.stored import opened_store
from sunkeep.errors import InputError
from sunkeep.wire.backup import State, read_state, write_backup


def run(arguments: Namespace) -> None:
    state = asyncio.run(_read(arguments.state))
    if not any(state.values()):  # An empty backup must not replace a good one.
        raise InputError("there is no state to save. Check --state or SUNKEEP_NATS_URL.")
    write_backup(arguments.file, state)
    print(f"Saved to {arguments.file}. Sites: {len(state['sites'])}.")


async def _read(folder: Path | None) -> State:
    async with opened_store(folder) as store:
        return await read_state(store)
