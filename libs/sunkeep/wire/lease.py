"""One replica's right to act for a site."""

from typing import NamedTuple


class Lease(NamedTuple):
    """`token` is higher for each new owner of the site."""

    token: int = 1

    def is_held(self) -> bool:
        return True
