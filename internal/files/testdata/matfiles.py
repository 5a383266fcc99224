"""Write the same variables as MAT-files of several versions and makers, and some that must be refused."""

from typing import Any

import h5py
import hdf5storage
import numpy as np
import scipy.io
import scipy.sparse

A = np.array([[1.0, 0, 2, 0], [0, 3, 0, 100]])
LARGE = np.arange(301 * 203.0).reshape(301, 203)  # hdf5storage shuffles, deflates and checksums one of this size.
CLASSES = {"float64": "double", "float32": "single", "complex128": "double", "bool": "logical"}
COMMON = {"A": A, "single": A.astype("f4"), "whole": A.astype("i2"), "logical": A > 0, "complex": A * 1j}
COMMON |= {"cube": np.ones((2, 3, 4)), "empty": np.zeros((0, 3)), "eps": np.array([[0.25]])}
SPARSE = {"S": scipy.sparse.csc_matrix(A), "zeros": scipy.sparse.csc_matrix((2, 3))}
SPARSE |= {"sparse_logical": SPARSE["S"] > 0, "sparse_complex": SPARSE["S"] * 1j}


def nest(variables: dict[str, Any]) -> dict[str, Any]:
    """Returns the variables, and the same as the fields of s and of s.t."""
    return variables | {"s": {"t": variables} | variables}


def stored(a: np.ndarray) -> np.ndarray:
    if a.dtype.kind == "c":
        return np.rec.fromarrays([a.real, a.imag], names="real,imag")
    return a.astype("u1") if a.dtype == bool else a


def write_as_julia(parent: h5py.Group, name: str, value: object) -> None:
    """Lays a variable out as MAT.jl does, whose links are marked as UTF-8."""
    if isinstance(value, dict):
        item, matlab_class = parent.create_group(None), "struct"
        for field, content in value.items():
            write_as_julia(item, field, content)
    elif isinstance(value, np.ndarray):
        item = parent.create_dataset(None, data=stored(value).T if value.size else value.shape)
        matlab_class = CLASSES.get(value.dtype.name, value.dtype.name)
        if not value.size:
            item.attrs["MATLAB_empty"] = np.uint8(1)
    else:
        m = scipy.sparse.csc_matrix(value)
        item, matlab_class = parent.create_group(None), CLASSES[m.dtype.name]
        item.attrs["MATLAB_sparse"], item["jc"] = np.uint64(m.shape[0]), m.indptr.astype("u8")
        if m.nnz:
            item["data"], item["ir"] = stored(m.data), m.indices.astype("u8")
    item.attrs["MATLAB_class"] = np.bytes_(matlab_class)
    properties = h5py.h5p.create(h5py.h5p.LINK_CREATE)
    properties.set_char_encoding(h5py.h5t.CSET_UTF8)
    h5py.h5o.link(item.id, parent.id, name.encode(), lcpl=properties)


def save_as_julia(path: str, variables: dict[str, Any], oldest: str = "earliest") -> None:
    with h5py.File(path, "w", userblock_size=512, libver=(oldest, "latest")) as f:
        for name, value in variables.items():
            write_as_julia(f, name, value)
    with open(path, "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124, b"\0") + b"\0\2IM")


others = {"text": "words", "cell": np.array([1, "x"], dtype=object), "many": np.zeros((1, 2), "f8,f8")}
for version, compressed in (("6", False), ("7", True)):
    scipy.io.savemat(f"all_v{version}.mat", nest(others | COMMON | SPARSE) | {"L": LARGE}, do_compression=compressed)
    scipy.io.savemat(f"lone_v{version}.mat", {"note": "x", "p": {"k": 2, "A": A}}, do_compression=compressed)
hdf5storage.savemat("all_hdf5storage.mat", nest(others | COMMON) | {"L": LARGE})
hdf5storage.savemat("lone_hdf5storage.mat", {"note": "x", "p": {"k": 2, "A": A}})
for oldest in ("earliest", "v108"):
    save_as_julia(f"all_julia_{oldest}.mat", nest(COMMON | SPARSE) | {"L": LARGE}, oldest)
save_as_julia("lone_julia.mat", {"p": {"k": np.array([2]), "A": A}})
save_as_julia("seed.mat", {"s": {"S": SPARSE["S"], "empty": np.zeros(0)}, "A": A})

sparse_faults = {name: SPARSE["S"] for name in ("no_jc", "no_data", "far_row", "unsorted_jc")}
save_as_julia("odd.mat", {"column": np.arange(3.0), "not_empty": A, "classless": A, "table": A} | sparse_faults)
with h5py.File("odd.mat", "r+") as f:
    f["not_empty"].attrs["MATLAB_empty"], f["table"].attrs["MATLAB_class"] = 1, "table"
    del f["classless"].attrs["MATLAB_class"], f["no_jc/jc"], f["no_data/data"]
    f["far_row/ir"][0], f["unsorted_jc/jc"][1] = 2, 4
    f.create_dataset("lzf", data=A, compression="lzf").attrs["MATLAB_class"] = "double"
save_as_julia("unreadable_twin.mat", {"A": A})
with h5py.File("unreadable_twin.mat", "r+") as f:
    f["B"] = h5py.SoftLink("/A")
