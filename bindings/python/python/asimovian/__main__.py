"""The `asimovian` command."""

import signal
import sys

from asimovian import _native


def main() -> int:
    """Run the command line, and return its exit code."""
    # The command answers Ctrl-C itself, and leaves alone a signal that has a handler.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
