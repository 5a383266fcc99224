"""Gives the package's version, from git."""

import re
import subprocess
from pathlib import Path


def version() -> str:
    """Return the tag of a release. Any other commit has the last tag, its distance from that, and its hash."""
    tag = re.fullmatch(r"v?(\d[\d.]*)-(\d+)-g(\w+)", _git("describe", "--tags", "--long", "--match", "v[0-9]*"))
    if tag:
        return tag[1] if tag[2] == "0" else f"{tag[1]}.post{tag[2]}+g{tag[3]}"
    commit = _git("rev-parse", "--short", "HEAD")
    return f"0.0.post{_git('rev-list', '--count', 'HEAD')}+g{commit}" if commit else "0.0"


def _git(*args: str) -> str:
    try:
        done = subprocess.run(["git", *args], cwd=Path(__file__).parent, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ""
    return done.stdout.strip()
