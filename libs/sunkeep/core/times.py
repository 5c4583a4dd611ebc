"""Time is whole seconds since the epoch, in UTC. Only tariffs and routines use the local clock."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

MINUTE_S = 60
SLOT_S = 900
HOUR_S = 3600
DAY_S = 86400


def at_local(day: date, zone: str, clock_s: int = 0) -> int:
    """The moment at which the local clock shows `clock_s` seconds past the midnight of `day`."""
    return int(
        (datetime.combine(day, time(), ZoneInfo(zone)) + timedelta(seconds=clock_s)).timestamp()
    )


def local(moment_s: int, zone: str) -> datetime:
    return datetime.fromtimestamp(moment_s, ZoneInfo(zone))


def show(moment_s: int, zone: str) -> str:
    return f"{local(moment_s, zone):%Y-%m-%d %H:%M}"


def floor_to(moment_s: int, step_s: int) -> int:
    return moment_s // step_s * step_s


def ceil_to(moment_s: int, step_s: int) -> int:
    return -floor_to(-moment_s, step_s)
