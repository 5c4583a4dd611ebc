"""The faults, and the rounds in which they come. Each fault mends what it broke."""

import asyncio
import time
from functools import partial

from sunkeep.wire.contracts import COMMAND, READING, REQUEST_RUN
from tests.chaos.cluster import NODES, replicas_of
from tests.chaos.hardware import HIGH_KW, LOW_KW, MODBUS_FAULTS
from tests.chaos.judge import COMMAND_LIFE_S, runs_of
from tests.chaos.rig import HOMES, STEP_S, until

OUTAGE_S = COMMAND_LIFE_S + 7
SHORT_S = 4
MARK_KW = 1.5


async def _taken_over(rig, service, former):
    """The seconds until the other replica's work shows."""
    since_s = time.monotonic()
    if service == "planner":
        await asyncio.sleep(1)  # A plan's time is in whole seconds.
        await rig.replanned()
    else:
        await rig.prove_control()
    await until(lambda: rig.owner(service) != former, f"another {service} to own the site")
    took_s = time.monotonic() - since_s
    rig.resumptions.append((since_s, service, took_s))
    rig.say(f"the other {service} took over in {took_s:.1f} s")


async def kill_owner(service, rig):
    await rig.raise_loads()
    name = rig.owner(service)
    rig.inject("kill", f"kill {name}, the owner")
    rig.cluster.kill(name)
    await _taken_over(rig, service, name)
    await rig.cluster.start(name)


async def freeze_owner(service, rig):
    """It wakes only once its lease has gone to the other replica."""
    await rig.raise_loads()
    name = rig.owner(service)
    rig.inject("freeze", f"freeze {name}, the owner")
    rig.cluster.freeze(name)
    await _taken_over(rig, service, name)
    rig.cluster.thaw(name)
    await asyncio.sleep(SHORT_S)


async def kill_all(service, seconds, rig):
    rig.inject("kill", f"kill every {service} for {seconds} s")
    for name in replicas_of(service):
        rig.cluster.kill(name)
    await asyncio.sleep(seconds)
    await rig.cluster.start(*replicas_of(service))


async def freeze_all(service, seconds, rig):
    rig.inject("freeze", f"freeze every {service} for {seconds} s")
    for name in replicas_of(service):
        rig.cluster.freeze(name)
    await asyncio.sleep(seconds)
    for name in replicas_of(service):
        rig.cluster.thaw(name)


async def while_planning(fault, service, rig):
    """A specialist is missed only when a plan is wanted."""
    await asyncio.gather(fault(service, SHORT_S, rig), rig.replanned())


async def raise_loads_meanwhile(rig):
    """The forced charge then overloads the connection until it is cut or expires."""
    await asyncio.sleep(SHORT_S)
    rig.set_loads(HIGH_KW)


async def lose_leader(stream, rig):
    async def leader():
        return (await rig.bus.client.jetstream().stream_info(stream)).cluster.leader

    await rig.raise_loads()
    name = await until(leader, f"a leader of {stream}")
    rig.inject("NATS", f"kill {name}, the leader of {stream}")
    rig.cluster.kill(name)
    since_s = time.monotonic()
    await until(leader, f"a new leader of {stream}")
    await rig.prove_control()
    await rig.replanned()
    rig.resumptions.append((since_s, "NATS node", time.monotonic() - since_s))
    await rig.cluster.start(name)
    await asyncio.sleep(SHORT_S)


async def lose_nats(rig):
    rig.inject("NATS", f"kill all of NATS for {OUTAGE_S} s")
    for name in NODES:
        rig.cluster.kill(name)
    await asyncio.sleep(OUTAGE_S)
    await rig.cluster.start(*NODES)
    await rig.replanned()


async def spoil_modbus(key, fault, rig):
    hardware = rig.homes[key]
    before, hardware.fault = hardware.spoiled, fault
    await until(lambda: hardware.spoiled > before, f"a request to spoil with '{fault}'")
    rig.inject("Modbus", f"Modbus at {key}: {fault}")
    await asyncio.sleep(SHORT_S / 2)
    hardware.fault = None
    hardware.set_load(HIGH_KW if hardware.level_kw == LOW_KW else LOW_KW)
    await asyncio.sleep(STEP_S)
    await until(hardware.is_controlled, f"control of {key} after '{fault}'")


async def repeat_messages(rig):
    rig.inject("message", "each home's last reading, command and job request, twice more")
    for key in 2 * HOMES:
        await rig.bus.publish(READING, key, rig.readings[key])
        await rig.bus.publish(COMMAND, key, rig.commands[key][-1].command)
        for request in list(filter(None, rig.requests[key]))[-1:]:
            await until(partial(rig.bus.call, REQUEST_RUN, request), "a repeated request's answer")
    await asyncio.sleep(SHORT_S / 2)


async def send_late_command(kind, rig):
    """An earlier command, marked so that the hardware shows whether it was obeyed."""
    rig.inject("message", f"a command that is {kind}")
    for key in HOMES:
        last = rig.commands[key][-1].command
        late = {
            "out of order": last._replace(reading_s=last.reading_s - 3, sequence=last.sequence - 3),
            "from a former rtc": last._replace(fence=last.fence - 1, sequence=last.sequence + 99),
            "expired": last._replace(
                reading_s=last.reading_s - OUTAGE_S,
                expires_s=last.expires_s - OUTAGE_S,
                sequence=last.sequence + 1,
            ),
        }[kind]._replace(min_kw=MARK_KW, max_kw=MARK_KW, setpoint_kw=MARK_KW, runs=())
        rig.forged.add(late)
        await rig.bus.publish(COMMAND, key, late)
    await asyncio.sleep(SHORT_S / 2)


async def send_late_reading(age_s, rig):
    """It shows an idle home, so a command that trusts it breaks the import limit."""
    rig.inject("message", f"a reading that is {age_s} s late")
    for key in HOMES:
        last = rig.readings[key]
        late = last._replace(at_s=last.at_s - age_s, grid_kw=-last.pv_kw - last.battery_kw)
        await rig.bus.publish(READING, key, late)
    await asyncio.sleep(SHORT_S / 2)


async def jump_clock(rig):
    """Back while a job runs, on again into the same run, and then an hour ahead."""
    channel = await rig.request_job(HOMES[0])
    await until(lambda: runs_of(rig.homes[HOMES[0]], channel), "a job to start")
    for by_s in (-600, 600, 3600):
        await rig.raise_loads()
        rig.inject("clock", f"the services' clock jumps by {by_s:+} s")
        rig.cluster.move_clock(by_s)
        since_s = time.monotonic()
        await asyncio.sleep(SHORT_S / 2)
        await rig.prove_control()
        rig.resumptions.append((since_s, "clock", time.monotonic() - since_s))


def rounds(random):
    """A round's lanes run side by side, and each lane's faults in turn. The seed orders them."""

    def lane(fault, choices, *more):
        return [partial(fault, choice, *more) for choice in random.sample(choices, len(choices))]

    def specialists(fault):
        return lane(partial(while_planning, fault), ("forecaster", "scheduler", "refiner"))

    def messages():
        commands = lane(send_late_command, ("out of order", "from a former rtc", "expired"))
        return [repeat_messages, *commands, *lane(send_late_reading, (10, 120))]

    def owners(fault, *services):
        return [[partial(fault, service)] for service in services]

    return {
        "kill-gateway": owners(kill_owner, "gateway"),
        "freeze-gateway": owners(freeze_owner, "gateway"),
        "kill-rtc-and-planner": owners(kill_owner, "rtc", "planner"),
        "freeze-rtc-and-planner": owners(freeze_owner, "rtc", "planner"),
        "no-gateway": [[partial(kill_all, "gateway", OUTAGE_S)], [raise_loads_meanwhile]],
        "no-rtc": [[partial(freeze_all, "rtc", OUTAGE_S)], [raise_loads_meanwhile]],
        "stream-leader": [lane(lose_leader, ("KV_sunkeep-leases", "KV_sunkeep-jobs"))],
        "no-nats": [[lose_nats], [raise_loads_meanwhile]],
        "modbus": [
            *(lane(partial(spoil_modbus, key), MODBUS_FAULTS) for key in HOMES),
            specialists(kill_all) + specialists(freeze_all),
        ],
        "messages": [messages() + messages()],
        "clock": [[jump_clock]],
    }
