"""Where pandas is installed, Arrow imports it on its first array. That doubles a command's start-up."""

import sys


class _Refusal:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("This gucsat process does without pandas.", name=name)


def do_without_pandas() -> None:
    """Makes pandas look absent for the rest of the process, so it must be a command or an actor."""
    sys.meta_path.insert(0, _Refusal())
