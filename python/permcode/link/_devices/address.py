# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads --device, and checks it so that no driver broadcasts for a radio."""

import re
from typing import Optional

EXAMPLES = "as in type=b200, type=x300,addr=192.168.10.2 or driver=rtlsdr"

# UHD's drivers for these types broadcast, unless one of these keys says where to look.
NETWORK_TYPES = {
    "usrp2": ("addr",),
    "x300": ("addr", "resource"),
    **dict.fromkeys(("e3xx", "n3xx", "x4xx", "mpm", "sim"), ("addr", "mgmt_addr")),
}
# SoapySDR runs only the named driver's search, but these ones search the network.
SEARCHING_DRIVERS = ("uhd", "remote", "rfspace", "netsdr")
HALF_DUPLEX = ("hackrf",)


def soapy_driver(text: str) -> Optional[str]:
    """None for an address that is UHD's."""
    fields = _fields(text)
    return None if "type" in fields else fields.get("driver")


def is_half_duplex(text: str) -> bool:
    return soapy_driver(text) in HALF_DUPLEX


def _fields(text: str) -> dict[str, str]:
    fields = {}
    for field in filter(str.strip, text.split(",")):
        key, _, value = map(str.strip, field.partition("="))
        if not re.fullmatch(r"\w+", key) or "=" in value:
            raise ValueError(f"--device has {field!r}; it takes KEY=VALUE, {EXAMPLES}")
        fields[key] = value
    return fields


def checked_address(text: str) -> str:
    """The address as it was understood here, so that no driver can read it otherwise."""
    fields = _fields(text)
    kind, driver = fields.get("type"), soapy_driver(text)
    if not (kind or driver):
        raise ValueError(f"--device {text!r} does not name the radio's type or driver, "
                         f"and permcode does not search for one; give it {EXAMPLES}")
    if driver in SEARCHING_DRIVERS:
        raise ValueError(f"driver={driver} would search the network, which permcode does "
                         "not do" + "; name a USRP as in type=b200" * (driver == "uhd"))
    if driver == "plutosdr" and not (fields.get("uri") or fields.get("hostname")):
        raise ValueError(f"--device {text!r} needs the address of one radio, as in "
                         "driver=plutosdr,uri=ip:192.168.2.1")
    if kind in NETWORK_TYPES:
        places = [fields[key] for key in NETWORK_TYPES[kind] if key in fields]
        if not places or not all(map(_names_one_radio, places)):
            raise ValueError(f"--device {text!r} needs the address of one radio, as in "
                             f"type={kind},addr=192.168.10.2; permcode does not search "
                             "the network")
    return ",".join(f"{key}={value}" for key, value in fields.items())


def _names_one_radio(place: str) -> bool:
    return len(place.split()) == 1 and not place.endswith(".255")
