"""How a process ends when it cannot go on: with one line, and no traceback."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from madmoments.errors import InputError

EXIT_EXPLAINED = 65  # the exit status by which the Snakefile says that it has given its reason
EXIT_INTERRUPTED = 130
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def one_line_errors(status: int = 1) -> Iterator[None]:
    try:
        yield
        return
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except InputError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory; close other programs, or use fewer cores or less data"
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        message = f"{place}{error.strerror or error}; check the path and its permissions"
        if error.errno in _NO_ROOM:
            message = "the disk is full; free some space, and the same command carries on from here"
    print("Error:", *message.splitlines(), file=sys.stderr)
    sys.exit(status)
