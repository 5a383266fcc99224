"""Call the sparsecone command from Python. Copy this file, or run it for a demonstration."""

import json
import os
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Option = ArrayLike | os.PathLike[str] | None

VARIABLES = ("A", "y", "eps", "B", "b", "Aeq", "beq", "lower", "upper")  # of a PROBLEM file
LISTS = ("exclude", "keep", "transpose")  # flags that take items with commas between


class SparseconeWarning(UserWarning):
    """A note from the command, or an option that was not used."""


def solve(A: ArrayLike | None = None, y: ArrayLike | None = None, *flags: str, **options: Option) -> dict[str, Any]:
    """Return the result of `sparsecone solve --json`, with x as an array or None.

    An option is any flag of `sparsecone solve`, with _ for -: eps=0.01 or eps="1%",
    nonneg=True, method="exact", max_nodes=1000, or an array for B, b, sigma and the
    like. None leaves it out. The flags go to the command as they are.

    A and y may be complex, and then so are x and the signal. With joint=True, y and x
    are matrices. groups is a size, or a number or a word for each column of A. keep is
    a boolean mask, or column numbers, which count from 1 as in the command. Without A
    and y, the constraints alone decide x.

    With basis or measure there need be no A, and a matrix y is then an image: samples may
    be a mask of its shape, and the signal comes back in that shape, as does x if it fits.

    The command's notes, and any option that was not used, come as a SparseconeWarning
    and in the result's "notes". Check the result's "status": only "solved" promises
    that x fits. Bad input raises ValueError.
    """
    given = {name: value for name, value in {"A": A, "y": y, **options}.items() if value is not None}
    unused = _unused(given, flags)
    notes = [f"{name}= was not used: {reason}" for name, reason in unused.items()]
    with tempfile.TemporaryDirectory() as folder:
        arguments = _arguments({name: given[name] for name in given if name not in unused}, Path(folder))
        run = _run("solve", *arguments, "--json", *flags)
    if run.returncode == 2 or not run.stdout:
        failure = ValueError if run.returncode == 2 else RuntimeError
        raise failure("\n".join([*notes, run.stderr.strip()]))

    notes += [line.removeprefix("note: ").removeprefix("warning: ") for line in run.stderr.splitlines()]
    for note in notes:
        warnings.warn(note, SparseconeWarning, stacklevel=2)
    result: dict[str, Any] = {**json.loads(run.stdout), "notes": notes}
    if result["x"] is not None:
        result["x"] = np.array(result["x"], dtype=float)
    for name in ("x", "signal", "intercept", "intercepts"):
        if name + "Imag" in result:
            result[name] = np.array(result[name]) + 1j * np.array(result[name + "Imag"])
    for name in ("x", "signal"):
        if "shape" in result and result.get(name) is not None and np.size(result[name]) == np.prod(result["shape"]):
            result[name] = np.reshape(result[name], result["shape"])
    return result


def _run(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = ["sparsecone", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _unused(options: dict[str, Any], flags: tuple[str, ...]) -> dict[str, str]:
    """Return the options that can have no effect, each with the reason."""
    known = {_flag(name) for name in VARIABLES}
    if options.keys() - VARIABLES:
        known |= set(_run("__complete", "solve", "--").stdout.split()) - {"--help", "--json"}
    typed = {"--" + str(word).lstrip("-").partition("=")[0] for word in flags if str(word).startswith("-")}

    unused = {}
    for name in options:
        if _flag(name) not in known:
            unused[name] = "there is no such option"
        elif _flag(name) in typed and name not in LISTS:
            unused[name] = f"{_flag(name)} overrides it"
        elif name == "keep" and np.size(options[name]) == 0:
            unused[name] = "it is empty"
        elif name == "eps" and ("max_nonzeros" in options or "--max-nonzeros" in typed):
            unused[name] = "max_nonzeros takes its place"
        elif name == "eps" and "--sigma" in typed:
            unused[name] = "--sigma overrides it"
        elif name == "sigma" and _is_one_number(options[name]) and ("eps" in options or "--eps" in typed):
            unused[name] = "eps gives the noise level already"
    return unused


def _is_one_number(value: ArrayLike) -> bool:
    return np.size(value) == 1 and np.asarray(value).dtype.kind in "biuf"


def _arguments(options: dict[str, Any], folder: Path) -> list[str]:
    """Save the arrays in the folder, and return the arguments that give the options."""
    variables: dict[str, Any] = {}
    arguments = []
    for name, value in options.items():
        array = np.asarray(value)
        is_text = isinstance(value, str | os.PathLike)
        if name in LISTS and array.dtype.kind != "b":
            arguments.append(f"{_flag(name)}={','.join(map(str, array.flat))}")
        elif name in VARIABLES and not is_text and not (name == "eps" and "sigma" in options):
            variables[name] = array  # A file's eps would yield to --sigma, so that one goes as a flag.
        elif array.ndim == 0:
            arguments.append(f"{_flag(name)}={array.item()}")
        elif name == "groups" and array.dtype.kind in "OU":
            (folder / "groups.txt").write_text("".join(f'"{label}"\n' for label in array.flat), encoding="utf-8")
            arguments.append(f"--groups={folder / 'groups.txt'}")
        else:
            np.save(folder / f"{name}.npy", array)
            arguments.append(f"{_flag(name)}={folder / name}.npy")
    if variables:
        np.savez(folder / "problem.npz", **variables)
        arguments.append(str(folder / "problem.npz"))
    return arguments


def main() -> None:
    """Recover three nonzeros from 30 measurements."""
    A = np.random.default_rng(1).standard_normal((30, 100))
    x = np.zeros(100)
    x[[4, 40, 77]] = 1.5, 2.0, 0.5
    result = solve(A, A @ x, eps=1e-6, nonneg=True)
    print(result["status"], result["support"], result["x"][result["support"]].round(4))


if __name__ == "__main__":
    main()
