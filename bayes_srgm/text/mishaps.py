"""What to tell the user of an error that is not bad input."""

import os
import platform
import traceback

from bayes_srgm import __version__
from bayes_srgm.errors import WorkerError

_DEBUG = "BAYES_SRGM_DEBUG"


def explained(error: Exception) -> str:
    """The cause and the remedy. The traceback is printed too, if the user has asked for it."""
    if os.environ.get(_DEBUG):
        traceback.print_exception(error)
    if isinstance(error, WorkerError):
        return f"A fit could not be finished. {error}"
    if isinstance(error, MemoryError):
        return "The memory ran out. Use fewer draws, periods or jobs."
    if isinstance(error, OSError):
        return f"The system refused to read or write: {error}. Check the disk and the permissions."
    return (
        f"bayes-srgm failed unexpectedly, with {type(error).__name__}: {error}. Please report "
        f"this to the project. Send the command that you ran, the traceback that it prints with "
        f"the environment variable {_DEBUG}=1, the input file or a few of its rows if you may "
        f"share them, and these versions: bayes-srgm {__version__}, Python "
        f"{platform.python_version()}, {platform.system()} {platform.machine()}."
    )
