"""Shows the progress of a file command's long work on standard error."""

import sys
from collections.abc import Iterable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")

_DELAY_ON_TERMINAL = 1.0  # seconds of work before a bar appears
_DELAY_IN_FILE = 10.0  # a file keeps every update, so they are also this many seconds apart


def with_progress(items: Sequence[_Item], description: str) -> Iterable[_Item]:
    """Iterate over the items. If that takes long, a bar counts them and is erased at the end."""
    if len(items) < 2:
        return items
    from tqdm import tqdm

    on_terminal = sys.stderr.isatty()
    bar: Iterable[_Item] = tqdm(
        items,
        desc=description,
        bar_format="{desc}: {n_fmt} of {total_fmt} |{bar}| {elapsed}",
        delay=_DELAY_ON_TERMINAL if on_terminal else _DELAY_IN_FILE,
        mininterval=0 if on_terminal else _DELAY_IN_FILE,
        miniters=1,
        leave=False,
    )
    return bar
