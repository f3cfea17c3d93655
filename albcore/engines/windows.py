"""What the solvers need of Windows, and do not bring."""

import sys

# How Python, ctypes and llvmlite say it. These words are not translated.
_SIGNS = ("DLL load failed", "(or one of its dependencies)", "Could not find/load shared object")


def missing_runtime(error: BaseException) -> str:
    """The cause and the remedy, if the error shows that the Visual C++ runtime is missing, or else nothing."""
    is_load = isinstance(error, ImportError | OSError) and any(sign in str(error) for sign in _SIGNS)
    if not (is_load and sys.platform == "win32"):
        return ""
    return (
        "the solver needs the Microsoft Visual C++ Redistributable, and Windows cannot load it. Install it from "
        f"https://aka.ms/vs/17/release/vc_redist.x64.exe, and try again. Windows said: {error}"
    )
