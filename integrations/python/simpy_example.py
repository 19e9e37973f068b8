"""Two senders share an SPI-4.2 link in SimPy, and the receiver of one of them stalls for a while.

SimPy's clock counts picoseconds here.
"""

from __future__ import annotations

from typing import Any, Generator

import simpy

import spi42

Process = Generator[simpy.Event, Any, None]
MICROSECOND = 10**6
PACKETS = 300
PACKET_BYTES = 1500
STALL = 600 * MICROSECOND


class SimPyLink:
    """Keeps a link in step with SimPy's clock. It sleeps until a packet arrives or a waiting sender has room."""

    def __init__(self, env: simpy.Environment, link: spi42.Link) -> None:
        self.env = env
        self.link = link
        self.arrivals = [simpy.Store(env) for _ in range(link.channels)]
        self._waiting: dict[simpy.Event, tuple[int, int]] = {}
        self._changed = env.event()
        env.process(self._run())

    def send(self, channel: int, data: bytes, tag: int = 0) -> Process:
        """Ends when the link has taken the packet."""
        while not self.touch().send(channel, data, tag):
            room = self.env.event()
            self._waiting[room] = (channel, len(data))
            yield room

    def touch(self) -> spi42.Link:
        """The link, brought to the present, for a caller that is about to change it."""
        self._catch_up()
        if not self._changed.triggered:
            self._changed.succeed()
        return self.link

    def _catch_up(self) -> None:
        cycle = self.link.to_cycles(int(self.env.now))
        if cycle > self.link.now:
            self.link.advance_to(cycle)

    def _run(self) -> Process:
        while True:
            self._changed = self.env.event()
            self._catch_up()
            for packet in self.link.receive():
                # A bit error in an address can name a channel that the link does not have.
                if packet.channel < self.link.channels:
                    self.arrivals[packet.channel].put(packet)
            for room in [room for room, want in self._waiting.items() if self.link.can_send(*want)]:
                del self._waiting[room]
                room.succeed()
            wake_at = self.link.next_wake_at(self._waiting.values())
            if wake_at is None:
                yield self._changed
            else:
                yield self._changed | self.env.timeout(self.link.to_picoseconds(wake_at) - self.env.now)


def sender(link: SimPyLink, channel: int) -> Process:
    for number in range(PACKETS):
        yield from link.send(channel, bytes([number % 256]) * PACKET_BYTES, number)


def receiver(link: SimPyLink, channel: int) -> Process:
    for number in range(PACKETS):
        packet: spi42.Packet = yield link.arrivals[channel].get()
        assert (packet.tag, packet.data) == (number, bytes([number % 256]) * PACKET_BYTES) and not packet.flags
    print(f"channel {channel}: {PACKETS} packets by {link.env.now / MICROSECOND:.1f} us")


def stall(link: SimPyLink, channel: int) -> Process:
    link.touch().pause(channel)
    yield link.env.timeout(STALL)
    link.touch().resume(channel)


def main() -> None:
    env = simpy.Environment()
    with spi42.Server("--channels", "2") as server:
        link = SimPyLink(env, server.open(packets_only=True))
        env.process(stall(link, 1))
        for channel in range(2):
            env.process(sender(link, channel))
        env.run(env.all_of([env.process(receiver(link, channel)) for channel in range(2)]))


if __name__ == "__main__":
    main()
