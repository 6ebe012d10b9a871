# SPDX-License-Identifier: GPL-3.0-or-later
"""`permcode reproduce`: the papers' results as an HTML report."""

import argparse
import sys

from .._atomic import atomic_output, check_writable
from .._reproduce import PAPERS, report
from .._reproduce.findings import Effort
from . import options, sweep
from .main import SUCCESS

QUICK_SHARE = 0.02


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", default="permcode-report.html",
                        metavar="REPORT.html", help="default: %(default)s")
    parser.add_argument("--quick", action="store_true",
                        help="a fiftieth of the samples, so wider intervals")
    parser.add_argument("--seed", type=options.seed, default=0, metavar="N",
                        help="fixes every simulated value (default: 0)")
    sweep.add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    check_writable(args.output)
    sweep.quieten_dask(args)
    effort = Effort(QUICK_SHARE if args.quick else 1, args.jobs, args.scheduler,
                    args.seed)
    results = []
    for paper in PAPERS:
        print(paper.title, file=sys.stderr)
        findings = []
        for experiment in paper.experiments:
            findings.append(experiment(effort))
            print(f"  {findings[-1].title}: {report.verdict(findings[-1])[1]}",
                  file=sys.stderr)
        results.append((paper, findings))
    with atomic_output(args.output) as file:
        file.write(report.page(results, effort).encode())
    if args.output != "-":
        print(f"wrote {args.output}", file=sys.stderr)
    return SUCCESS
