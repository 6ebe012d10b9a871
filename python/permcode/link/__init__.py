# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets and files over recordings, radios and sound cards, and a KISS TNC.

    link.send("a.wav", packets=[b"one", b"two"], baud=200)
    for item in link.receive("a.wav", baud=200):
        item.payload

The keywords are the command's flags; `Settings` lists them. A wrong one raises
ValueError, and a file or device that fails raises OSError. Nothing is printed: notices
go to the logger of this module's name.
"""

import logging

from ._frames import File, Frame
from ._loop import loop
from ._numbered import Score, numbered_packets
from ._receive import Reception, receive
from ._send import Sender, open_sender, send
from ._settings import Settings
from ._tnc.station import Tnc, Traffic, open_tnc

__all__ = ["File", "Frame", "Reception", "Score", "Sender", "Settings", "Tnc", "Traffic",
           "loop", "numbered_packets", "open_sender", "open_tnc", "receive", "send"]

logging.getLogger(__name__).addHandler(logging.NullHandler())
