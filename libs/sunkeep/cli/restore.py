"""`sunkeep restore`."""

import asyncio
from argparse import Namespace
from pathlib import Path

from sunkeep.cli.stored import opened_store
from sunkeep.wire.backup import State, add_state, read_backup


def run(arguments: Namespace) -> None:
    state = read_backup(arguments.file)
    asyncio.run(_add(arguments.state, state))
    print(f"Restored from {arguments.file}. Sites: {len(state['sites'])}.")


async def _add(folder: Path | None, state: State) -> None:
    async with opened_store(folder) as store:
        await add_state(store, state)
