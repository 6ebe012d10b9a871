# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes permcode(1)."""

import argparse
import signal
from typing import Iterator

from gnuradio.permcode import __version__
from gnuradio.permcode.cli import main

from .commands import Command

EXIT_STATUSES = {
    main.SUCCESS: "Success.",
    main.INCOMPLETE: "Nothing, or not everything, was received.",
    main.BAD_USAGE: "Bad usage or input, or an output or device that failed.",
    main.INTERNAL_ERROR: "An internal error. PERMCODE_TRACEBACK=1 shows where.",
    128 + signal.SIGINT: "Ended by Ctrl-C, SIGTERM or SIGHUP.",
    128 + signal.SIGPIPE: "The reader of standard output went away.",
}


def escaped(text: str) -> str:
    """One line of roff, which a leading dot cannot turn into a request."""
    text = " ".join(text.split()).replace("\\", r"\e")
    text = text.replace("-", r"\-").replace("'", r"\(aq").replace("`", r"\(ga")
    return r"\&" + "".join(each if each.isascii() else rf"\[u{ord(each):04X}]"
                           for each in text)


def entry(term: str, meaning: str) -> str:
    return f".TP\n\\fB{escaped(term)}\\fR\n{escaped(meaning)}"


def argument_lines(command: Command) -> Iterator[str]:
    formatter = command.parser._get_formatter()
    for group in command.parser._action_groups:
        actions = [action for action in group._group_actions
                   if action in command.arguments and action.help != argparse.SUPPRESS]
        if actions and group not in (command.parser._positionals,
                                     command.parser._optionals):
            yield f".PP\n\\fI{escaped(group.title or '')}\\fR"
            if group.description:
                yield f".br\n{escaped(group.description)}"
        for action in actions:
            yield entry(formatter._format_action_invocation(action),
                        command.help_of(action))


def command_lines(command: Command) -> Iterator[str]:
    yield f".SS {escaped(command.name)}"
    yield escaped(command.parser.description or command.summary)
    yield f".PP\n{escaped(command.parser.format_usage())}"
    yield from argument_lines(command)
    if command.parser.epilog:
        yield f".PP\n{escaped(command.parser.epilog)}"


def man_page(root: Command) -> str:
    return "\n".join([
        f'.TH PERMCODE 1 "" "gr\\-permcode {__version__}" "User Commands"',
        ".nh\n.ad l",
        f".SH NAME\npermcode \\- {root.summary.rstrip('.')}",
        ".SH SYNOPSIS\n.B permcode\n.I COMMAND\n.RI [ ARGUMENT ...]",
        ".SH OPTIONS",
        *(entry(", ".join(flag.option_strings), root.help_of(flag))
          for flag in root.flags),
        ".SH COMMANDS",
        *(entry(command.words[-1], command.summary) for command in root.children),
        *(line for command in root.descendants() for line in command_lines(command)),
        '.SH "EXIT STATUS"',
        *(entry(str(status), meaning) for status, meaning in EXIT_STATUSES.items()),
        '.SH "SEE ALSO"\n.BR gnuradio\\-companion (1)\n.PP',
        escaped("The manual is in share/doc/gr-permcode/docs, under the same prefix as "
                "this page. Start with tutorial.md."),
        ""])
