# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ends of a link that runs through a USRP or a sound card."""

import argparse
import contextlib
import queue
import threading
import time
from dataclasses import replace
from typing import Any, Callable, Iterator, Optional

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..permcode_python import receiver, transmitter
from .devices import Device, open_device
from .frames import Frame
from .link_options import counted, report

POLL = 0.05  # seconds
ACKNOWLEDGEMENT_WAIT = 5  # a radio may buffer seconds of a slow signal
SOUND_CARD_TAIL = 1  # seconds of silence that push the signal out of a card's buffer


class Inbox(gr.basic_block):
    """Hands a flowgraph's messages to the main thread."""

    def __init__(self) -> None:
        super().__init__("inbox", None, None)
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.handle)

    def handle(self, message: Any) -> None:
        self.messages.put(message)

    def next(self, timeout: float) -> Optional[Any]:
        try:
            return self.messages.get(timeout=timeout)
        except queue.Empty:
            return None


@contextlib.contextmanager
def running(graph: gr.top_block) -> Iterator[threading.Thread]:
    """Yields a thread that is alive as long as the flowgraph is."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    try:
        yield waiter
    finally:
        graph.stop()
        waiter.join()


class LiveSender:
    def __init__(self, device: Device, gap: float, amplitude: float) -> None:
        self.signal = device.signal
        tuned = device.signal.moved(device.offset)
        self._device = device
        self._block = transmitter(device.sample_rate, tuned.baud, tuned.center,
                                  tuned.profile, tuned.code, gap,
                                  continuous=not device.is_radio)
        self.max_payload: int = self._block.max_payload()
        self._events = Inbox()
        self._posted = self._acknowledged = self._underflows = 0
        self.alive: Optional[threading.Thread] = None

        self.graph = gr.top_block()
        scaled = blocks.multiply_const_cc(amplitude)
        if device.is_radio:
            self.graph.connect(self._block, scaled, device.block)
            self.graph.msg_connect(device.block, "async_msgs", self._events, "in")
        else:
            self.graph.connect(self._block, scaled, blocks.complex_to_real(),
                               device.block)

    def send(self, payload: bytes, kind: str) -> None:
        self._wait_until(lambda: self._block.sent() >= self._posted - 2)
        data = pmt.to_pmt(np.frombuffer(payload, np.uint8))
        self._block._post(pmt.intern("pdus"), pmt.cons(pmt.to_pmt({"kind": kind}), data))
        self._posted += 1

    def pause(self) -> None:
        """On a device, the silence comes by itself."""

    def drain(self) -> None:
        """Returns when the last sample has left the device."""
        self._wait_until(lambda: self._block.sent() >= self._posted)
        if self._device.is_radio:
            deadline = time.monotonic() + ACKNOWLEDGEMENT_WAIT
            self._wait_until(lambda: self._acknowledged >= self._posted
                             or time.monotonic() > deadline)
        else:
            tail = SOUND_CARD_TAIL * self._device.sample_rate
            end = self._block.nitems_written(0) + tail
            self._wait_until(lambda: self._device.block.nitems_read(0) >= end)
        if self._underflows:
            report(f"The radio reported {counted(self._underflows, 'underflow')}; try a "
                   "lower --sample-rate.")

    def describe(self) -> str:
        return str(self.signal)

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            if self.alive is None or not self.alive.is_alive():
                raise OSError("the device stopped taking samples")
            self._take_event()

    def _take_event(self) -> None:
        if (message := self._events.next(POLL)) is not None:
            codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
            self._acknowledged += pmt.list_has(codes, pmt.intern("burst_ack"))
            self._underflows += pmt.list_has(codes, pmt.intern("underflow"))


@contextlib.contextmanager
def open_sender(args: argparse.Namespace, gap: float) -> Iterator[LiveSender]:
    sender = LiveSender(open_device(args, transmit=True), gap, args.amplitude)
    with running(sender.graph) as sender.alive:
        yield sender
        sender.drain()


class LiveListener:
    is_live = True

    def __init__(self, device: Device, args: argparse.Namespace) -> None:
        self._device = device
        self._frames = Inbox()
        self._deadline = float("inf")
        self.alive: Optional[threading.Thread] = None

        chain = [device.block]
        tuned = device.signal.moved(device.offset)
        if not device.is_radio:
            chain.append(blocks.float_to_complex())
        if args.mirror:
            chain.append(blocks.conjugate_cc())
            tuned = replace(tuned, center=-tuned.center)
        if args.duration is not None:
            chain.append(blocks.head(gr.sizeof_gr_complex,
                                     round(args.duration * device.sample_rate)))
        self._block = receiver(device.sample_rate, tuned.baud, tuned.center, tuned.code,
                               device.max_offset)
        self.graph = gr.top_block()
        self.graph.connect(*chain, self._block)
        self.graph.msg_connect(self._block, "frames", self._frames, "in")

    def stop_in(self, seconds: float) -> None:
        """May be called from any thread."""
        self._deadline = time.monotonic() + seconds

    def frames(self) -> Iterator[Frame]:
        while True:
            ended = not (self.alive and self.alive.is_alive())
            if (pdu := self._frames.next(POLL)) is not None:
                yield Frame.from_pdu(pmt.to_python(pmt.car(pdu)),
                                     bytes(pmt.u8vector_elements(pmt.cdr(pdu))),
                                     self._device.sample_rate)
            elif ended or time.monotonic() > self._deadline:
                return

    def remarks(self, found_frames: bool) -> Iterator[str]:
        if overflows := self._block.overflows():
            yield f"The radio lost samples in {counted(overflows, 'overflow')}."
        if not found_frames:
            signal = self._device.signal
            yield (f"Found no frame at {signal.baud:.10g} baud within "
                   f"{self._device.max_offset * signal.baud:.0f} Hz of the centre. Check "
                   "the frequency and the level, or try a larger --max-offset or "
                   "--mirror.")


@contextlib.contextmanager
def open_listener(args: argparse.Namespace) -> Iterator[LiveListener]:
    listener = LiveListener(open_device(args, transmit=False), args)
    with running(listener.graph) as listener.alive:
        yield listener
