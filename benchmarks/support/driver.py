# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gr-permcode beside its peers. A ratio above 1 means that we are ahead."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Iterator

FOLDER = Path(__file__).resolve().parents[1]
GROUPS = {path.stem.replace("_", "-"): path
          for path in sorted(FOLDER.iterdir()) if path.suffix in (".cc", ".py")}
COLUMNS = "{:<44} {:>10} {:>10} {:>7}  {:<14} {}"

Row = dict[str, Any]


def summary(source: Path) -> str:
    return source.read_text().splitlines()[1].strip('/" ')


def command_for(source: Path) -> list[str]:
    if source.suffix == ".py":
        return [sys.executable, str(source)]
    target = f"bench-{source.stem}"
    subprocess.run(["bash", "-c", 'set -o pipefail; source "$0"; build_targets "$1"',
                    FOLDER.parent / "scripts/setup.sh", target], check=True)
    return [os.path.join(os.environ["PERMCODE_BUILD_DIR"], "benchmarks", target)]


def rows_of(group: str, options: list[str]) -> Iterator[Row]:
    command = command_for(GROUPS[group]) + options
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout or ():
            if line.startswith('{"case"'):
                yield {**json.loads(line), "group": group}
            else:  # the peers' libraries and GNU Radio's log write here too
                sys.stderr.write(line)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)


def figure(value: Any) -> str:
    if not isinstance(value, (int, float)):
        return "-" if value is None else str(value)
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"


def print_table(group: str, options: list[str]) -> None:
    print(f"{group}: {summary(GROUPS[group])}", flush=True)
    for number, row in enumerate(rows_of(group, options)):
        if number == 0:
            print(COLUMNS.format("case", "ours", "peer", "ratio", "unit", "peer's name"))
        figures = (figure(row[key]) for key in ("ours", "peer", "ratio"))
        print(COLUMNS.format(row["case"], *figures, row["unit"], row["peer_name"]),
              flush=True)
    print()


def split_options(arguments: list[str]) -> tuple[list[str], list[str]]:
    """After a group's name, flags other than --json are the group's own."""
    flags = [index for index, word in enumerate(arguments)
             if word.startswith("-") and word not in ("--json", "--list")]
    if not flags or not set(arguments[:flags[0]]) & set(GROUPS):
        return arguments, []
    own, options = arguments[:flags[0]], arguments[flags[0]:]
    return own + ["--json"] * ("--json" in options), [o for o in options if o != "--json"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP",
                        help=f"{', '.join(GROUPS)} (default: all)")
    parser.add_argument("--json", action="store_true", help="print one list of cases")
    parser.add_argument("--list", action="store_true", help="describe the groups")
    own, options = split_options(sys.argv[1:])
    args = parser.parse_intermixed_args(own)
    groups = args.groups or list(GROUPS)
    for group in groups:
        if group not in GROUPS:
            parser.error(f"no group '{group}'; choose from {', '.join(GROUPS)}")

    if args.list:
        print(*(f"{group:<16}{summary(GROUPS[group])}" for group in groups), sep="\n")
    elif args.json:
        rows = [row for group in groups for row in rows_of(group, options)]
        print(json.dumps(rows, indent=1))
    else:
        for group in groups:
            print_table(group, options)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        sys.exit(f"scripts/bench: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
