"""Puts the command's messages in Python's terms."""

import os
import re
import sys
import warnings

from ._errors import SparseconeWarning
from ._options import KEYWORDS, SWITCHES

_NAMES = frozenset({"A", "y"}).union(*KEYWORDS.values())
_FLAG = re.compile(
    r"(?<![\w/-])--(?P<name>[A-Za-z]\w*(?:-\w+)*)"
    r"(?: (?:(?P<number>-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![\w%:])(?!\.\d)|(?P<text>\d[\d.]*%|A,y|(?:A|y|B|Aeq)$)))?"
)
_COMMAND = re.compile(r"\bsparsecone (solve|batch|tradeoff|compare)\b(?: --help)?")
_POSITION = re.compile(r'"\+(\d+)"|(?<=[ =])\+(\d+)\b')
_PLACE = re.compile(r"\b(?:rows?|columns?|entry|numbered) \d")


def reword(message: str) -> str:
    """Write flags as keywords and commands as functions."""
    message = _COMMAND.sub(r"sparsecone.\1", _FLAG.sub(_keyword, message))
    message = _POSITION.sub(lambda match: f"[{int(match[1] or match[2]) - 1}]", message)
    return message + " (counting from 1)" if _PLACE.search(message) else message


def _keyword(flag: re.Match[str]) -> str:
    name = flag["name"].replace("-", "_")
    if name not in _NAMES:
        return flag[0]
    if name in SWITCHES:
        return f"{name}=True" + flag[0].removeprefix("--" + flag["name"])
    if flag["text"]:
        return f"{name}={flag['text']!r}"
    return f"{name}={flag['number']}" if flag["number"] else name


def warn(notes: str) -> None:
    """Warn of each note, at the first caller outside this package. An indented line goes with the one above."""
    if not notes:
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    for note in re.split(r"\n(?! )", notes.strip()):
        warnings.warn(reword(re.sub("^(note|warning): ", "", note)), SparseconeWarning, stacklevel=level)
