"""What a server still answers when it is sent five times what it can.

The clients run on the server's machine, so they are as light as can be: one thread, connections
that stay open, and requests that are encoded once.
"""

import asyncio
import os
import re
import time
from collections import defaultdict

from stack import Stack

SECONDS, ROUNDS, TIMES = 12, 3, 5


class Clients:
    def __init__(self, stack: Stack, route: str, image: bytes) -> None:
        api = stack.connect()
        self.address = api.connection.host, api.connection.port
        self.request = (
            f"POST /api/v1{route} HTTP/1.1\r\nHost: load\r\nAuthorization: Bearer {api.token}\r\n"
            f"Content-Type: image/png\r\nContent-Length: {len(image)}\r\n\r\n"
        ).encode() + image
        self.idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []
        self.waits: dict[int, list[float]] = defaultdict(list)

    async def ask(self) -> None:
        start = time.perf_counter()
        reader, writer = (
            self.idle.pop() if self.idle else await asyncio.open_connection(*self.address)
        )
        writer.write(self.request)
        head = (await reader.readuntil(b"\r\n\r\n")).lower()
        await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
        self.waits[int(head[9:12])].append(time.perf_counter() - start)
        if b"connection: close" in head:
            writer.close()
        else:
            self.idle.append((reader, writer))

    async def capacity(self) -> float:
        """Answers a second to 48 clients that each wait for their last."""
        self.waits.clear()
        start = time.perf_counter()

        async def client() -> None:
            while time.perf_counter() < start + SECONDS / 2:
                await self.ask()

        await asyncio.gather(*(client() for _ in range(48)))
        return len(self.waits[200]) / (time.perf_counter() - start)

    async def flood(self, rate: float) -> float:
        """Answers a second, when requests come at this rate whether or not they are answered."""
        self.waits.clear()
        start, sent = time.perf_counter(), []
        for number in range(int(rate * SECONDS)):
            await asyncio.sleep(start + number / rate - time.perf_counter())
            sent.append(asyncio.create_task(self.ask()))
        await asyncio.gather(*sent)
        return len(self.waits[200]) / (time.perf_counter() - start)


async def rounds(clients: Clients) -> None:
    await clients.capacity()
    for number in range(1, ROUNDS + 1):
        capacity = await clients.capacity()
        held = await clients.flood(TIMES * capacity)
        print(
            f"    round {number}: it can answer {capacity:.0f} a second. Sent {TIMES} times that,"
            f" it answers {held:.0f}, which is {held / capacity:.0%}"
        )
        for status, waits in sorted(clients.waits.items()):
            print(f"      {status}: {len(waits)}, in at most {max(waits):.2f} s")


def measure(stack: Stack, route: str, image: bytes) -> None:
    print("  with the clients on the server's cores")
    asyncio.run(rounds(Clients(stack, route, image)))
    stack.run("down")

    print("  with the clients on a core of their own")
    own, *others = cores = sorted(os.sched_getaffinity(0))
    try:
        os.sched_setaffinity(0, others)
        clients = Clients(stack, route, image)  # starts the stack, on those
        os.sched_setaffinity(0, [own])
        asyncio.run(rounds(clients))
    finally:
        os.sched_setaffinity(0, cores)
