"""Finds the `sparsecone` executable."""

import os
import shutil
import sysconfig
from pathlib import Path

from ._errors import WorkerError


def find() -> str:
    """Return SPARSECONE_BINARY, or else the executable that was installed with this package, or else PATH's."""
    if chosen := os.environ.get("SPARSECONE_BINARY"):
        return chosen
    # Every scheme of installation has its scripts in or above the packages' folder, and so has a checkout.
    above = Path(__file__).absolute().parents[1:5]
    folders = [folder / scripts for folder in above for scripts in ("bin", "Scripts")]
    for folder in [*folders, Path(sysconfig.get_path("scripts"))]:
        path = folder / ("sparsecone.exe" if os.name == "nt" else "sparsecone")
        if os.path.isfile(path):
            return str(path)
    if found := shutil.which("sparsecone"):
        return found
    raise WorkerError("there is no sparsecone executable: install the package again, or set SPARSECONE_BINARY")
