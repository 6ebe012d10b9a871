# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole tree of the `permcode` command, read from its parser."""

import argparse
from dataclasses import dataclass

from gnuradio.permcode.cli import main


@dataclass
class Command:
    words: tuple[str, ...]  # such as ("permcode", "link-test", "send")
    summary: str
    parser: argparse.ArgumentParser

    @property
    def name(self) -> str:
        return " ".join(self.words)

    @property
    def flags(self) -> list[argparse.Action]:
        return [action for action in self.parser._actions
                if action.option_strings and action.help != argparse.SUPPRESS]

    @property
    def arguments(self) -> list[argparse.Action]:
        """Flags, hidden ones too, and positional arguments; not --help or a command."""
        return [action for action in self.parser._actions
                if action.dest != "help" and action.nargs != argparse.PARSER]

    @property
    def children(self) -> list["Command"]:
        for action in self.parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                summaries = {entry.dest: entry.help for entry in action._choices_actions}
                return [Command((*self.words, word), summaries.get(word) or "", parser)
                        for word, parser in action.choices.items()]
        return []

    def descendants(self) -> list["Command"]:
        return [each for child in self.children for each in child.walk()]

    def walk(self) -> list["Command"]:
        return [self, *self.descendants()]

    def help_of(self, action: argparse.Action) -> str:
        return self.parser._get_formatter()._expand_help(action) if action.help else ""


def command_tree() -> Command:
    parser = main.make_parser(None)
    root = Command(("permcode",), parser.description or "", parser)
    for command in root.children:
        main.load(command.words[-1]).add_arguments(command.parser)
    return root
