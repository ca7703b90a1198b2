"""How a process ends when it cannot go on: with one line, and no traceback."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from madmoments.errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def one_line_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _end(str(error))
    except MemoryError:
        _end("out of memory; close other programs, or use fewer cores or less data")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except OSError as error:
        if error.errno in _NO_ROOM:
            _end("the disk is full; free some space, and the same command carries on from here")
        place = f"{error.filename}: " if error.filename else ""
        _end(f"{place}{error.strerror or error}; check the path and its permissions")


def _end(message: str) -> None:
    print("Error:", *message.splitlines(), file=sys.stderr)
    sys.exit(1)
