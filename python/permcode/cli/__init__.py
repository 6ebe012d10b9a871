# SPDX-License-Identifier: GPL-3.0-or-later
"""The `permcode` command. Its flags are public; these modules are not."""
