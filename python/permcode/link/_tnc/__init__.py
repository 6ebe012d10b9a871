# SPDX-License-Identifier: GPL-3.0-or-later
"""A KISS TNC: packets between TCP clients and the air, both ways at once.

`station` joins the `server` to the `air`. `channel_access` decides when the
`transmitter` may start.
"""
