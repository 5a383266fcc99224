"""Runs the plugin from a checkout."""

from . import main

main()
