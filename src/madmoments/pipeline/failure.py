"""Ends a process that cannot go on with a one-line message instead of a traceback.

The command line, the Snakefile and every job do their work inside `one_line_errors`. Inside
a run, the message goes to the inbox (see `inbox`), and the user's command prints it.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from madmoments.errors import InputError
from madmoments.pipeline.inbox import report_failure

EXIT_INTERRUPTED = 130  # 128 + SIGINT, which is how a shell reports Ctrl-C
_EXIT_BROKEN_PIPE = 141  # 128 + SIGPIPE
_DISK_FULL_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def one_line_errors() -> Iterator[None]:
    """Report bad input, a lack of memory or a system error in one line, and exit with status 1.

    Ctrl-C and a closed pipe end the process silently, with their customary statuses. Any other
    exception is a bug, and passes through.
    """
    try:
        yield
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        # Python flushes its output as it exits, which would raise the same error again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(_EXIT_BROKEN_PIPE)
    except (InputError, MemoryError, OSError) as error:
        report_failure(explain(error))
        sys.exit(1)


def explain(error: InputError | MemoryError | OSError) -> str:
    """Return one line that names the cause of an error and its remedy."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; close other programs, or use fewer cores or less data"
    if error.errno in _DISK_FULL_ERRORS:
        return "the disk is full; free some space, and the same command carries on from here"
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}; check the path and its permissions"
