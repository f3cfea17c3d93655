"""What the command does before its first imports. `albcore/__init__.py` runs before any of `cli`, and imports this.

In another program that imports albcore, this does nothing.
"""

import gc
import os
import signal
import sys


def stop_at_once(number: int, _: object) -> None:
    """Nothing is begun yet, and a KeyboardInterrupt inside an import would print a traceback."""
    try:
        os.write(2, b"Stopped by Ctrl-C.\n")
    finally:
        os._exit(128 + number)


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python is still looking for the module.
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "albcore"
    return os.path.basename(program).lower() in ("albcore", "albcore.exe")


if _is_the_command():
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, stop_at_once)
    gc.disable()  # What the imports make is there to stay. `cli.main` starts the collector again.
