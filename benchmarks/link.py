# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets through clean and hostile channels, beside codec2 and minimodem."""

import argparse
import concurrent.futures
import sys
from typing import Optional

from support import link_trials
from support.compare import Rates, check, report
from support.link_channels import CHANNELS, RECORDINGS, ROOT
from support.link_trials import Plan, Result
from support.modems import MODEMS


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scripts/bench link", description=__doc__,
        epilog="A run with no option but --jobs also rewrites the docs' comparison.")
    parser.add_argument("--modem", nargs="+", choices=MODEMS, default=list(MODEMS))
    parser.add_argument("--channel", nargs="+", choices=CHANNELS, default=list(CHANNELS))
    parser.add_argument("--packets", type=int, default=300, help="at each point")
    parser.add_argument("--ebn0", type=float, help="count packets at this Eb/N0 instead")
    parser.add_argument("--zeros", action="store_true", help="send payloads of all zeros")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    return parser


def report_channel(name: str, results: dict[str, Result], plan: Plan) -> None:
    """A ratio of Eb/N0 is the peer's power over ours."""
    def score(modem: str) -> Optional[float]:
        if modem not in results:
            return None
        if ebn0_db is None:
            return results[modem].needed_ebn0_db
        return 100 * results[modem].points[0].share

    ebn0_db = CHANNELS[name].ebn0_db if plan.ebn0_db is None else plan.ebn0_db
    for peer in [modem for modem in results if modem != "permcode"] or ["-"]:
        ours, theirs = score("permcode"), score(peer)
        ratio = None
        if ours is not None and theirs:
            ratio = 10 ** ((theirs - ours) / 10) if ebn0_db is None else ours / theirs
        if ebn0_db is None:
            case, unit = f"{name}, Eb/N0 for 90% of packets", "dB"
        else:
            case, unit = f"{name}, at Eb/N0 {ebn0_db:g} dB", "% delivered"
        report(case, peer, unit, Rates(ours, theirs), ratio, packets=plan.packets)
    if "permcode" in results:
        check(not any(point.wrong for point in results["permcode"].points),
              f"{name}: a wrong packet was delivered")


def main() -> None:
    parser = make_parser()
    args = parser.parse_args()
    if args.packets < 1:
        parser.error("--packets must be at least 1")
    plan = Plan(args.packets, args.zeros, args.seed, args.ebn0)
    channels = [name for name in args.channel if CHANNELS[name].is_available]
    if channels != args.channel:
        print(f"no recordings in {RECORDINGS}; set PERMCODE_RECORDINGS", file=sys.stderr)

    results = {}
    pool = concurrent.futures.ProcessPoolExecutor(args.jobs)
    try:
        runs = {name: {modem: pool.submit(link_trials.run, name, modem, plan)
                       for modem in args.modem} for name in channels}
        for name, by_modem in runs.items():
            results[name] = {modem: run.result() for modem, run in by_modem.items()}
            report_channel(name, results[name], plan)
    finally:
        pool.shutdown(cancel_futures=True)

    if args == parser.parse_args([], argparse.Namespace(jobs=args.jobs)) \
            and channels == args.channel:
        from support.link_pages import write_pages
        write_pages(results, args.packets, ROOT)


if __name__ == "__main__":
    main()
