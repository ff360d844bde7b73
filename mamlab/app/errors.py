"""The failure that a command reports in one line."""


class CommandError(Exception):
    """A command cannot do what was asked. The message says why, and what to try."""
