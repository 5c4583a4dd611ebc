"""A Modbus server that holds literal register words, in each of the three framings."""

import asyncio
import os
import struct
import tty
from contextlib import asynccontextmanager, suppress

from sunkeep.core.site.devices import Device


def crc(frame):
    value = 0xFFFF
    for byte in frame:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0xA001 if value & 1 else 0)
    return value.to_bytes(2, "little")


def text(offset, string):
    data = string.encode().ljust(len(string) + len(string) % 2, b"\0")
    return dict(enumerate(struct.unpack(f">{len(data) // 2}H", data), offset))


def chain(*models, maker="Acme", base=40000):
    """Each model is its ID, its length and its words by offset. Other words read 0xFFFF."""
    words = [0x5375, 0x6E53]
    common = dict.fromkeys(range(2, 68), 0) | text(2, maker) | text(18, "Box") | text(50, "S1")
    for model, length, known in ((1, 66, common), *models):
        words += [model, length, *(known.get(n, 0xFFFF) for n in range(2, length + 2))]
    return dict(enumerate([*words, 0xFFFF, 0], base))


class Bench:
    """`units` holds words by address. Any other unit is silent."""

    def __init__(self, units):
        self.units = units
        self.asked, self.writes, self.frames = [], [], []
        self.connections = self.open = 0
        self.heard, self.hung_up, self.may_answer = (asyncio.Event() for _ in range(3))
        self.may_answer.set()

    def answer(self, unit, request):
        self.asked.append(unit)
        self.heard.set()
        if unit not in self.units:
            return None
        words = self.units[unit]
        code, address, count = struct.unpack(">BHH", request[:5])
        span = range(address, address + (1 if code == 6 else count))
        if any(n not in words for n in span):
            return bytes([code | 0x80, 2])
        if code in (3, 4):
            return struct.pack(f">BB{count}H", code, 2 * count, *(words[n] for n in span))
        written = [count] if code == 6 else list(struct.unpack(f">{count}H", request[6:]))
        self.writes.append((address, written))
        words.update(zip(span, written, strict=True))
        return request[:5]

    def answer_rtu(self, frame):
        self.frames.append(frame.hex())
        reply = self.answer(frame[0], frame[1:-2])
        return frame[:1] + reply + crc(frame[:1] + reply) if reply else b""

    def answer_tcp(self, frame):
        reply = self.answer(frame[6], frame[7:])
        return frame[:4] + struct.pack(">HB", len(reply) + 1, frame[6]) + reply if reply else b""

    @asynccontextmanager
    async def on_tcp(self, rtu=False):
        async def talk(reader, writer):
            self.connections += 1
            self.open += 1
            with suppress(ConnectionError):
                while frame := await reader.read(300):
                    reply = self.answer_rtu(frame) if rtu else self.answer_tcp(frame)
                    await self.may_answer.wait()
                    writer.write(reply)
            writer.close()
            self.open -= 1
            self.hung_up.set()

        server = await asyncio.start_server(talk, "127.0.0.1", 0)
        port = server.sockets[0].getsockname()[1]
        try:
            yield Device(role="meter", host="127.0.0.1", port=port, rtu_over_tcp=rtu)
        finally:
            server.close()

    @asynccontextmanager
    async def on_serial(self):
        ours, theirs = os.openpty()
        tty.setraw(theirs)
        loop = asyncio.get_running_loop()
        loop.add_reader(ours, lambda: os.write(ours, self.answer_rtu(os.read(ours, 300))))
        try:
            yield Device(role="meter", serial={"port": os.ttyname(theirs)})
        finally:
            loop.remove_reader(ours)
            os.close(ours)
            os.close(theirs)
