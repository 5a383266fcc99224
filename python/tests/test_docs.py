"""The examples of the manual and of the docstrings."""

import doctest
from pathlib import Path

import pytest
from conftest import ROOT

from sparsecone import _api


def test_manual(bridge: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("SPARSECONE_PLUGIN_DIR", str(bridge))
    failed, tried = doctest.testfile("docs/python.md", module_relative=False, optionflags=doctest.ELLIPSIS)
    assert tried and not failed


def test_docstrings() -> None:
    failed, tried = doctest.testmod(_api)
    assert tried and not failed
