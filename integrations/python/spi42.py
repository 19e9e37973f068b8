"""A client of ``spi42 serve``: emulated SPI-4.2 links whose time the caller owns.

It needs only the standard library, so you can copy this file into your project. docs/python.md is its guide.
"""

from __future__ import annotations

import contextlib
import enum
import json
import os
import struct
import subprocess
from pathlib import Path
from typing import Any, Iterable, Mapping, NamedTuple, Sequence

__all__ = ["Error", "Event", "Flags", "Link", "Packet", "Server"]

_STEP, _COUNTERS, _SNAPSHOT, _RESTORE, _OPEN, _CLOSE, _TO_LINK = range(1, 8)
_ADVANCE, _SEND, _PAUSE, _RESUME, _INJECT, _WAKE_FOR_ROOM = range(1, 7)
_HELLO, _COUNTERS_REPLY, _DONE, _STEP_REPLY, _ERROR = 0x80, 0x82, 0x83, 0x84, 0xFF
_GREETING_START = struct.pack("<IBI", 33, _HELLO, 1)
_GREETING_BYTES = 37
_IN_FRAME, _EMPTY = 1, 2
_NEVER = 2**64 - 1
_LEAST_CHARGE = 64
_KEPT_EVENTS = 2**16
_PICOSECONDS_A_SECOND = 10**12


class Error(Exception):
    """The server has refused a request, and the link can still be used; or the server has ended."""


class Flags(enum.Flag):
    """What the Sink saw wrong with a packet. It is false if there was nothing."""

    ABORT = 1
    DIP4_ERR = 2
    PAYLOAD_DIP4 = 4
    BURST_ERR = 8
    PAYLOAD_ERR = 16
    INCOMPLETE = 32
    NO_SOP = 64
    UNDERRUN = 128


class Packet(NamedTuple):
    channel: int
    data: bytes
    flags: Flags
    tag: int
    sent_at: int | None
    """None for a fragment that matches no packet sent."""
    received_at: int
    """The cycle in which its last beat left the Sink."""
    left_at: int
    """The cycle in which its last byte left the sink port. Without a port, it is ``received_at``."""


class Event(NamedTuple):
    cycle: int
    type: str


class _Reader:
    """Takes the fields of a reply in turn."""

    def __init__(self, message: bytes) -> None:
        self._message = message
        self._at = 1

    def take(self, layout: str) -> tuple[int, ...]:
        fields = struct.unpack_from(layout, self._message, self._at)
        self._at += struct.calcsize(layout)
        return fields

    def items(self) -> range:
        return range(self.take("<I")[0])

    def blob(self) -> bytes:
        (length,) = self.take("<I")
        self._at += length
        return self._message[self._at - length : self._at]


def _whole(name: str, value: int, bits: int) -> bytes:
    if not hasattr(value, "__index__") or not 0 <= value < 1 << bits:
        raise Error(f"{name}: {value!r} is not valid; allowed: a whole number from 0 to {(1 << bits) - 1}")
    return int(value).to_bytes(bits // 8, "little")


def _blob(data: bytes) -> bytes:
    return _whole("a length", len(data), 32) + data


def _default_command() -> list[str]:
    """The command of the package that this file is in, or else the one on the path."""
    main = Path(__file__).resolve().parent.parent.parent / "dist/host/cli/main.js"
    return ["node", str(main)] if main.is_file() else ["spi42"]


class Server:
    """One ``spi42 serve`` process, which holds any number of links. Use it from one thread at a time."""

    def __init__(self, *arguments: str | os.PathLike[str], command: Sequence[str] | None = None) -> None:
        """``arguments`` are those of ``spi42 serve``: a scenario and flags. ``command`` replaces ``["spi42"]``."""
        if isinstance(command, str):
            raise Error('command must be a list of words, as in ["npx", "spi42"]')
        words = [*(command or _default_command()), "serve", *map(str, arguments)]
        self._links = 0
        try:
            self._process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        except OSError as error:
            raise Error(f"cannot start {words[0]}: {error.strerror}") from None
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        if not self._read(_GREETING_BYTES).startswith(_GREETING_START):
            self.close()
            raise Error(f"the output of {' '.join(words)} does not begin with a greeting")

    def open(
        self,
        settings: Mapping[str, object] | None = None,
        *,
        stream: int | None = None,
        packets_only: bool = False,
    ) -> Link:
        """Makes a link from the server's scenario, changed by ``settings`` such as ``{"source.burstLen": 8}``.

        Links get different random faults unless they are given the same ``stream``. With ``packets_only``, a link
        reports no events, and its ``next_event_at`` does not wake the caller for them.
        """
        number = self._links + 1
        address = _whole("link", number, 32)
        options = _whole("stream", number if stream is None else stream, 32) + bytes([packets_only])
        changes = _blob(json.dumps(dict(settings or {})).encode())
        hello = self._ask(bytes([_OPEN]) + address + options + changes, _HELLO)
        self._links = number
        return Link(self, address, hello)

    def close(self) -> None:
        """Ends the process, and all its links with it."""
        with contextlib.suppress(BrokenPipeError):
            self._requests.close()
        self._replies.close()
        self._process.wait()

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask(self, request: bytes, reply_type: int) -> _Reader:
        if self._requests.closed:
            raise Error("the server is closed")
        try:
            # If the server has ended, the read says so.
            with contextlib.suppress(BrokenPipeError):
                self._requests.write(_blob(request))
                self._requests.flush()
            message = self._read(int.from_bytes(self._read(4), "little"))
        except KeyboardInterrupt:
            # The reply would be taken for that of the next request.
            self._process.kill()
            self.close()
            raise
        if message[0] != reply_type:
            raise Error(_Reader(message).blob().decode() if message[0] == _ERROR else "a reply is of the wrong type")
        return _Reader(message)

    def _read(self, count: int) -> bytes:
        data = self._replies.read(count)
        if len(data) < count:
            self.close()
            raise Error(f"spi42 serve has ended with exit code {self._process.returncode}")
        return data


class Link:
    """One direction of an SPI-4.2 interface, made by ``Server.open``. Times are bus cycles. Only read its attributes."""

    now: int
    next_event_at: int | None
    """Advancing to an earlier time gives no packet and no event. None if only the caller can cause one."""
    in_frame: bool
    is_empty: bool
    """No queue or FIFO holds anything."""

    def __init__(self, server: Server, address: bytes, hello: _Reader) -> None:
        self._server = server
        self._address = address
        _, self.rate, self.channels, self.min_latency, self.send_queue_bytes = hello.take("<IQIII")
        hello.take("<II")
        self._line_limits = {channel: size for channel, size in (hello.take("<BI") for _ in hello.items())}
        self._packets: list[Packet] = []
        self._events: list[Event] = []
        self._queued: dict[int, int] = {}
        self._saved: dict[int, tuple[list[Packet], list[Event]]] = {}
        self._step(b"")

    def advance_to(self, cycle: int) -> None:
        self._step(bytes([_ADVANCE]) + _whole("cycle", cycle, 64))

    def advance(self, cycles: int) -> None:
        self.advance_to(self.now + cycles)

    def send(self, channel: int, data: bytes | bytearray | memoryview, tag: int = 0) -> bool:
        """Copies a packet into the channel's send queue. False if that is full. The tag comes back with it."""
        fields = _whole("channel", channel, 8) + _whole("tag", tag, 32) + _blob(memoryview(data).tobytes())
        return self._step(bytes([_SEND]) + fields) == 0

    def can_send(self, channel: int, length: int) -> bool:
        """Whether ``send`` would take a packet of this length."""
        if not 0 <= channel < self.channels:
            raise Error(f"channel: {channel} is not valid; allowed: a whole number from 0 to {self.channels - 1}")
        queued = self._queued.get(channel, 0)
        limit = self._line_limits.get(channel, self.send_queue_bytes)
        return queued == 0 or queued + max(length, _LEAST_CHARGE) <= limit

    def next_wake_at(self, room: Iterable[tuple[int, int]] = ()) -> int | None:
        """``next_event_at`` for a caller that also waits for room for one of these ``(channel, length)`` pairs."""
        wants = [bytes([_WAKE_FOR_ROOM]) + _whole("channel", c, 8) + _whole("length", n, 32) for c, n in room]
        next_event_at = self.next_event_at
        if wants:
            self._step(b"".join(wants))
        wake_at, self.next_event_at = self.next_event_at, next_event_at
        return wake_at

    def receive(self) -> list[Packet]:
        """Takes the packets that have arrived, oldest first."""
        packets, self._packets = self._packets, []
        return packets

    def take_events(self) -> list[Event]:
        """Takes the changes of frame and the errors since the last call. The latest 65,536 are kept."""
        events, self._events = self._events, []
        return events

    def pause(self, channel: int) -> None:
        """Stops the far end from taking the channel's data, so that the link pushes back."""
        self._step(bytes([_PAUSE]) + _whole("channel", channel, 8))

    def resume(self, channel: int) -> None:
        self._step(bytes([_RESUME]) + _whole("channel", channel, 8))

    def inject(self, kind: str, **keys: object) -> None:
        """Starts a fault now, as in ``inject("outage", duration="2us")``."""
        self._step(bytes([_INJECT]) + _blob(json.dumps({"kind": kind, **keys}).encode()))

    def counters(self) -> dict[str, Any]:
        """The link's counters, with each channel's under ``channels``."""
        return dict(json.loads(self._ask(_COUNTERS, b"", _COUNTERS_REPLY).blob()))

    def snapshot(self, slot: int = 0) -> None:
        """Saves the whole state in one of 256 slots."""
        self._ask(_SNAPSHOT, _whole("slot", slot, 8), _DONE)
        self._saved[slot] = (self._packets.copy(), self._events.copy())

    def restore(self, slot: int = 0) -> None:
        self._ask(_RESTORE, _whole("slot", slot, 8), _DONE)
        packets, events = self._saved[slot]
        self._packets, self._events = packets.copy(), events.copy()
        self._step(b"")

    def to_picoseconds(self, cycle: int) -> int:
        """The first whole picosecond of a cycle."""
        return -(-cycle * _PICOSECONDS_A_SECOND // self.rate)

    def to_cycles(self, picoseconds: int) -> int:
        """The cycle in which a time falls."""
        return picoseconds * self.rate // _PICOSECONDS_A_SECOND

    def close(self) -> None:
        """Frees the link's memory in the server."""
        self._server._ask(bytes([_CLOSE]) + self._address, _DONE)

    def _ask(self, request_type: int, fields: bytes, reply_type: int) -> _Reader:
        return self._server._ask(bytes([_TO_LINK]) + self._address + bytes([request_type]) + fields, reply_type)

    def _step(self, operations: bytes) -> int:
        """Returns the count of refused sends."""
        reply = self._ask(_STEP, operations, _STEP_REPLY)
        self.now, next_at, state = reply.take("<QQB")
        self.next_event_at = None if next_at == _NEVER else next_at
        self.in_frame, self.is_empty = bool(state & _IN_FRAME), bool(state & _EMPTY)
        self._queued = {channel: size for channel, size in (reply.take("<BI") for _ in reply.items())}
        refused = [reply.take("<I") for _ in reply.items()]
        for _ in reply.items():
            channel, flags, tag, sent, received_at, left_at = reply.take("<BBIQQQ")
            sent_at = None if sent == _NEVER else sent
            self._packets.append(Packet(channel, reply.blob(), Flags(flags), tag, sent_at, received_at, left_at))
        self._events += (Event(reply.take("<Q")[0], reply.blob().decode()) for _ in reply.items())
        del self._events[:-_KEPT_EVENTS]
        return len(refused)
