"""solve: its inputs, options, results and messages."""

import json
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import scipy.fft
import scipy.sparse
from conftest import ROOT, Planted, command, plant
from numpy.testing import assert_allclose

import sparsecone
from sparsecone import InputError, SparseconeWarning, solve
from sparsecone._options import KEYWORDS
from sparsecone._results import Record

HOUSES = ROOT / "examples" / "houses.csv"


@pytest.mark.parametrize("name", KEYWORDS)
def test_keywords_are_the_flags(name: str) -> None:
    flags = {flag[2:].replace("-", "_") for flag in command("__complete", name, "--").split()}
    not_for_python = {
        "batch": {"slurm", "sbatch", "print_script"},
        "conic": {"output", "log", "max_decompressed", "max_memory"},
    }
    assert KEYWORDS[name] == flags - {"A", "y", "json", "help"} - not_for_python.get(name, set())


def assert_same(got: Any, want: Any) -> None:
    """Compare a result with the command's JSON, but for times."""
    if isinstance(want, dict):
        assert isinstance(got, Record)
        assert {name.replace("_", "") for name in vars(got)} - {"intercept"} == set(map(str.lower, want)) - {
            "intercept"
        }
        for name in want:
            if not name.lower().endswith("seconds"):
                assert_same(getattr(got, name), want[name])
    elif isinstance(want, list) and want and isinstance(want[0], dict):
        for pair in zip(got, want, strict=True):
            assert_same(*pair)
    else:
        assert np.array_equal(np.real(got) if np.iscomplexobj(got) else got, want)


@pytest.mark.filterwarnings("ignore::sparsecone.SparseconeWarning")
@pytest.mark.parametrize(
    "name, flags, options",
    [
        ("solve", "--eps 1% --method dra6 --raw", {"eps": "1%", "method": "dra6", "raw": True}),
        ("solve", "--max-nonzeros 2 --groups 3 --keep 8", {"max_nonzeros": 2, "groups": 3, "keep": [7]}),
        ("solve", "--joint --intercept --eps 0.5", {"joint": True, "intercept": True, "eps": 0.5}),
        ("solve", "--upper 0 --lower 0", {"upper": 0, "lower": 0}),
        ("tradeoff", "--max-nonzeros 4 --folds 3", {"max_nonzeros": 4, "folds": 3}),
        ("tradeoff", "--eps 1%,2", {"eps": ["1%", 2]}),
    ],
)
@pytest.mark.parametrize("imag", [0, 1j])
def test_result_is_the_json(tmp_path: Path, name: str, flags: str, options: dict[str, Any], imag: complex) -> None:
    A, y, _ = plant(imag=imag)
    if "joint" in options:
        y = np.column_stack([y, 2 * y + 1])
    if imag and "upper" in options:
        flags, options = flags + " --real", options | {"real": True}
    np.savez(tmp_path / "p.npz", A=A, y=y)
    printed = command(name, tmp_path / "p.npz", "--json", *flags.split(), check=False)
    assert_same(getattr(sparsecone, name)(A, y, **options), json.loads(printed))


def duplicated(A: Any) -> Any:
    half = scipy.sparse.csc_array(A / 2)
    return scipy.sparse.csc_array((np.repeat(half.data, 2), np.repeat(half.indices, 2), 2 * half.indptr), A.shape)


@pytest.mark.parametrize("imag", [0, 1j])
@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        np.ma.array,
        pd.DataFrame,
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        duplicated,
        lambda A: np.repeat(A, 2, axis=1)[:, ::2],
        lambda A: A.astype(A.dtype.newbyteorder()),
        lambda A: A.astype(object),
    ],
)
def test_forms_of_a_matrix(form: Any, imag: complex) -> None:
    A, y, x = plant(imag=imag)
    result = solve(form(A), y)
    assert result.status == "solved" and result.support.tolist() == [0, 7, 41] and result.x.dtype == x.dtype
    assert_allclose(result.x, x, atol=1e-9)


def test_constraints_and_their_absence(planted: Planted) -> None:
    A, y, x = planted
    assert_allclose(solve(Aeq=scipy.sparse.csr_array(A), beq=y, lower=np.zeros(60)).x, x, atol=1e-8)
    assert solve(B=[[-1, -1, 0], [0, -1, -1]], b=-1, nonneg=True).support.tolist() == [1]
    assert solve([[1, 0, 1], [0, 1, 1]], [2, 2], upper=[9, 9, 0]).support.tolist() == [0, 1]


def test_positions_count_from_0(planted: Planted) -> None:
    A, y, _ = planted
    numerals = pd.DataFrame(A, columns=[str(j) for j in range(60)])
    for keep in (0, [0, 7], np.array([41]), np.arange(60) == 7):
        for matrix in (A, numerals):
            assert solve(matrix, y, keep=keep).count == 3 - np.arange(60)[keep].size
    assert solve(A, y, keep=[]).count == 3
    assert solve(pd.DataFrame(A, index=range(1, 31)).add_prefix("c"), y, exclude=[1]).support.tolist() == [0, 6, 40]
    assert solve(A, np.column_stack([A[:, 5], y]), column=0).support.tolist() == [5]
    assert solve(np.column_stack([y, A]), target=0).support.tolist() == [0, 7, 41]


def test_samples_of_a_signal() -> None:
    signal = scipy.fft.idct(np.isin(np.arange(64), [3, 10]) * 1.0, norm="ortho")
    samples = np.sort(np.random.default_rng(1).choice(64, 24, replace=False))
    for result in (
        solve(y=signal[samples], samples=samples, length=64, basis="dct"),
        solve(signal, samples=np.isin(np.arange(64), samples), basis="dct"),
    ):
        assert result.support.tolist() == [3, 10] and result.samples.tolist() == samples.tolist()
        assert_allclose(result.signal, signal, atol=1e-9)


@pytest.mark.filterwarnings("ignore:.*took line 1 as the header")
def test_table_is_read_as_its_file() -> None:
    options: dict[str, Any] = {"target": "price", "intercept": True, "max_nonzeros": 2, "keep": "area"}
    from_frame, from_file = solve(pd.read_csv(HOUSES), **options), solve(HOUSES, **options)
    assert from_frame.names == from_file.names and from_frame.count == 2
    assert_allclose(from_frame.x, from_file.x)


def test_factors_gaps_and_names() -> None:
    random = np.random.default_rng(2)
    table = pd.DataFrame({"u": random.normal(size=20), "v": pd.array(random.integers(9, size=20), "Int64")})
    table["town"] = ["b", "a", "c", "a"] * 5
    y = 2 * table["u"] + 3 * (table["town"] == "c") + 1
    table.loc[3, "v"], table.loc[5, "town"] = pd.NA, None
    before = table.copy()
    with pytest.warns(SparseconeWarning) as notes:
        result = solve(table, y, intercept=True, drop_missing=True)
    assert "drop_missing=True left out 2 of 20 rows" in str(notes[0].message)
    assert result.groups == ["u", "town"] and table.equals(before)
    assert dict(zip(result.names, result.x.round(9), strict=True)) == {"u": 2, "v": 0, "town=b": 0, "town=c": 3}


def test_series_are_matched_by_name() -> None:
    A = pd.DataFrame([[1, 0, 1], [0, 1, 1]], columns=["p", "q", "r"])
    with pytest.warns(SparseconeWarning, match="matched by name"):
        assert solve(A, [2, 2], upper=pd.Series({"r": 0, "p": 9, "q": 9})).support.tolist() == [0, 1]


@pytest.mark.parametrize("labels", [[f"g{j // 3}" for j in range(60)], [str(j // 3) for j in range(60)]])
def test_groups_of_words(planted: Planted, labels: list[str]) -> None:
    for groups in (labels, pd.Series(labels)):
        result = solve(planted.A, planted.y, groups=groups, keep=labels[0])
        assert result.groups == [labels[0], labels[7], labels[41]] and result.count == 2


def test_result_prints_and_pickles(planted: Planted) -> None:
    result = pickle.loads(pickle.dumps(solve(planted.A, planted.y, method="exact")))
    assert "nonzeros  3 of 60, proven" in repr(result) and result.lowerBound == result.lower_bound == 3
    assert result.signal is None and type(result.eps) is float
    with pytest.raises(AttributeError, match="no field 'suport'"):
        _ = result.suport


def test_infeasible_is_a_result() -> None:
    with pytest.warns(SparseconeWarning, match=r"^eps=1\.415 or more would be feasible; sparsecone\.tradeoff") as notes:
        result = solve([[1], [1]], [1, -1])
    assert result.status == "infeasible" and result.x is None and notes[0].filename == __file__


def test_advice_can_be_declined(planted: Planted) -> None:
    with pytest.warns(SparseconeWarning, match="intercept=True gives 3 nonzeros"):
        solve(planted.A, planted.y + 5, eps=1e-3)
    assert solve(planted.A, planted.y + 5, eps=1e-3, advice=False).nnz > 3


@pytest.mark.parametrize(
    "options, error, message",
    [
        ({"max_nonzero": 2}, TypeError, "unexpected keyword argument 'max_nonzero'; did you mean 'max_nonzeros'"),
        ({"nonneg": "no"}, TypeError, "nonneg must be True or False"),
        ({"seed": [1]}, TypeError, "seed must be a number or a string"),
        ({"keep": [1.5]}, TypeError, "keep takes names or positions"),
        ({"exclude": [True] * 60}, TypeError, "exclude takes names or positions"),
        ({"eps": True}, TypeError, "eps cannot be True"),
        ({"keep": [True, True]}, InputError, "the mask has 2 entries, but x has 60"),
        ({"y": ["1"] * 30}, TypeError, "y must hold numbers"),
        ({"A": {}}, TypeError, "A must hold numbers, but is a dict"),
        ({"keep": -1}, InputError, "positions from 0"),
        ({"keep": 60}, InputError, r"no column \[60\]"),
        ({"method": "exakt"}, InputError, 'did you mean "?exact'),
        ({"eps": 1, "max_nonzeros": 2}, InputError, "^max_nonzeros takes the place of eps"),
        ({"eps": -1}, InputError, "^eps must be a finite number from 0 up, not -1$"),
        ({"max_nonzeros": 2.5}, InputError, "max_nonzeros takes a whole number"),
        ({"y": np.ones(60)}, InputError, "^A is 30×60, but y has 60 entries; .* add transpose='A'$"),
        ({"y": [np.nan] * 30}, InputError, r"^y: .* 1 is NaN.*\(counting from 1\)$"),
        ({"y": np.ma.masked_all(30)}, InputError, "NaN"),
        ({"y": []}, InputError, "y is empty"),
        ({"A": [[1, 2], [3]]}, InputError, "A is not an array"),
        ({"A": np.ones((2, 2, 2))}, InputError, "a vector or a matrix"),
        ({"B": np.ones((1, 60)) * 1j, "b": 1}, InputError, "^B: it holds complex numbers"),
        ({"lower": pd.Series(["a"] * 60)}, InputError, "^lower: it holds text"),
        ({"A": "absent.npy"}, InputError, "absent.npy"),
        ({"A": "-"}, InputError, "standard input"),
        ({"backend": "purgo"}, InputError, "purego"),
    ],
)
def test_bad_input(planted: Planted, options: dict[str, Any], error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        solve(**({"A": planted.A, "y": planted.y} | options))


def test_arrays_get_no_hint_about_headers(planted: Planted) -> None:
    with pytest.raises(ValueError, match=f"has {len(planted.y) - 1} entries$"):
        solve(planted.A, planted.y[1:])


def test_files_are_in_the_present_folder(planted: Planted, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    solve(planted.A, planted.y)
    monkeypatch.chdir(tmp_path)
    np.save("A.npy", planted.A)
    result = solve("A.npy", planted.y, output="x.npy", plot=Path("x.svg"))
    assert np.array_equal(np.load("x.npy"), result.x) and Path("x.svg").exists()
