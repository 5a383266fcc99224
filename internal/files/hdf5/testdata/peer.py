"""Write HDF5 files with h5py, and beside each NAME.h5 what h5py reads from it, as NAME.json."""

import functools
import json
import sys
import zlib
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np

rng = np.random.default_rng(1)
PACKED = {"compression": "gzip", "shuffle": True, "fletcher32": True}


def values(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    a = np.zeros(shape, dtype)
    for name in dtype.names or [...]:
        kind = a[name].dtype
        if kind.kind in "iu":
            a[name] = rng.integers(np.iinfo(kind).min, np.iinfo(kind).max, shape, kind.newbyteorder("="), True)
        else:
            a[name] = rng.random(shape) < 0.5 if kind.kind == "b" else 100 * rng.standard_normal(shape)
    return a


def compound(code: str) -> np.dtype:
    return np.dtype([("real", code), ("imag", code)])


def creation(configure: Callable[[h5py.h5p.PropDCID], object]) -> h5py.h5p.PropDCID:
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    configure(properties)
    return properties


def types(f: h5py.File) -> None:
    codes = [end + code for code in "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8".split() for end in "<>"]
    padded = np.dtype({"names": ["imag", "real"], "formats": ["<f4", ">i2"], "offsets": [2, 8], "itemsize": 12})
    for k, dtype in enumerate([*map(np.dtype, codes), *map(compound, codes), padded, np.dtype(bool)]):
        a = values((5, 7), dtype)
        f[f"contiguous{k}"] = a
        f.create_dataset(f"compact{k}", data=a, dcpl=creation(lambda p: p.set_layout(h5py.h5d.COMPACT)))
        f.create_dataset(f"packed{k}", data=a, chunks=(3, 5), **PACKED)
    f["scalar"], f["none"], f["long"] = 2.5, np.zeros((0, 3)), values((40_001,), compound("<f4"))


def chunks(f: h5py.File) -> None:
    for k in range(60):
        shape = tuple(map(int, rng.integers(1, 12, rng.integers(1, 5))))
        options = {name: value for name, value in PACKED.items() if rng.random() < 0.5}
        dtype = [np.dtype("f8"), np.dtype("u1"), np.dtype("f4"), compound("f8")][k % 4]
        tile, unlimited = tuple(map(int, rng.integers(1, 9, len(shape)))), [None] * len(shape)
        f.create_dataset(f"random{k}", data=values(shape, dtype), chunks=tile, maxshape=unlimited, **options)
    f.create_dataset("three_levels", data=values((141, 131), np.dtype("f8")), chunks=(2, 2), compression="gzip")
    f.create_dataset("rows", data=values((700, 3), compound("f4")), chunks=(600, 1))
    for byte in (0, 255):  # The two ways to a checksum of zero, modulo 65535.
        f.create_dataset(f"all{byte}", data=np.full(8, byte, "u1"), fletcher32=True)
    f.create_dataset("large", data=values((300_001,), np.dtype("i4")), chunks=(300_001,), fletcher32=True)
    reordered = creation(lambda p: (p.set_chunk((5,)), p.set_fletcher32(), p.set_shuffle(), p.set_deflate()))
    f.create_dataset("reordered", data=values((13,), np.dtype("f8")), dcpl=reordered)
    d = f.create_dataset("filter_skipped", (4,), "f8", chunks=(2,), compression="gzip")
    d.id.write_direct_chunk((0,), np.array([1.0, 2]).tobytes(), filter_mask=1)
    d.id.write_direct_chunk((2,), zlib.compress(np.array([3.0, 4]).tobytes()))


def unwritten(f: h5py.File) -> None:
    for fill in (None, 7.5):
        f.create_dataset(f"contiguous{fill}", (3, 2), "f8", fillvalue=fill)
        f.create_dataset(f"no_chunks{fill}", (3, 2), "f8", chunks=(2, 2), fillvalue=fill)
        f.create_dataset(f"some_chunks{fill}", (7, 5), "f4", chunks=(2, 2), fillvalue=fill, **PACKED)[3:5, 4] = 1
    f.create_dataset("shrunk", data=values((9, 9), np.dtype("f8")), chunks=(4, 4)).resize((5, 3))


def link_as_utf8(group: h5py.Group, name: str, target: h5py.HLObject) -> None:
    """Makes a link as HDF5.jl does, which turns its group to the new style."""
    properties = h5py.h5p.create(h5py.h5p.LINK_CREATE)
    properties.set_char_encoding(h5py.h5t.CSET_UTF8)
    h5py.h5o.link(target.id, group.id, name.encode(), lcpl=properties)


def groups(f: h5py.File, counts: tuple[int, ...] = (0, 3, 9, 60, 1500)) -> None:
    """The most members fill B-trees of several levels, and a heap with tables inside its table."""
    targets = [f.create_dataset(f"target{k}", data=float(k)) for k in range(7)]
    for count in counts:
        plain, marked = f.create_group(f"plain{count}"), f.create_group(f"marked{count}")
        for k in range(count):
            plain[f"v{k}"] = targets[k % 7]
            link_as_utf8(marked, f"é{k}" + "x" * (k % 500), targets[k % 7])
    del f["marked9/é0"], f["plain9/v1"]
    for ordered in (False, True):
        for count in (2, 40):
            g = f.create_group(f"nested/in/attributes{ordered}{count}", track_order=ordered)
            g["member"] = 1.0
            for k in range(count):
                g.attrs[f"a{k}"] = [np.bytes_(f"fixed{k}"), f"varié{k}", np.uint64(k), [np.int32(-k)]][k % 4]


def small(f: h5py.File) -> None:
    """A little of everything, to seed the fuzzer."""
    groups(f, (9,))
    f.create_dataset("packed", data=values((3, 5), compound("f4")), chunks=(2, 2), **PACKED)
    f.create_dataset("deflated", data=values((3, 2), np.dtype("f8")), chunks=(2, 2), compression="gzip")
    f.create_dataset("sparse", (4, 4), "i2", chunks=(2, 2), fillvalue=3)[0, 0] = 1


def greedy(f: h5py.File) -> None:
    """Little in the file, and much in memory."""
    f.create_dataset("unwritten", (10**7, 10**7), "f8", chunks=(10, 10))
    f.create_dataset("zeros", data=np.zeros((2000, 2000), "u1"), compression="gzip")
    f.create_dataset("one_in_a_large_chunk", data=[1.0], chunks=(10**6,), maxshape=(None,), compression="gzip")
    f.create_dataset("complex", (1000, 1000), compound("f4"))


def refused(f: h5py.File) -> None:
    """Each name, up to any semicolon, is part of the error."""
    a = np.arange(40)
    f.create_dataset("LZF filter", data=a, compression="lzf")
    f.create_dataset("scale-offset filter", data=a, scaleoffset=0)
    f.create_dataset("data in other files", (4,), "f8", external=[("other", 0, 32)])
    f.create_virtual_dataset("virtual dataset", h5py.VirtualLayout((4,), "f8"))
    f.create_dataset("chunk indexes", data=a, chunks=(4,))
    f["soft or external link; 1"], f["soft or external link; 2"] = h5py.SoftLink("/"), h5py.ExternalLink("other", "/")
    f["compound other than; 1"], f["compound other than; 2"] = np.zeros(2, "f8,f8"), np.zeros(2, "f8,f8,f8")
    f["#type"] = np.dtype("f8")
    f.create_dataset("shared datatype", (2,), f["#type"])
    f.create_dataset("datatype of class 10", (2,), np.dtype("(3,)f8"))
    narrow, biased = h5py.h5t.STD_I16LE.copy(), h5py.h5t.IEEE_F32LE.copy()
    narrow.set_precision(12)
    biased.set_ebias(100)
    for name, datatype in {b"12 bits in 2 bytes": narrow, b"IEEE 754": biased}.items():
        h5py.h5d.create(f.id, name, datatype, h5py.h5s.create_simple((2,)))


@functools.cache
def describe(item: h5py.HLObject) -> dict[str, Any]:
    attributes = {name: np.ravel(value)[0].item() for name, value in item.attrs.items()}
    texts = {name: v.decode() if isinstance(v, bytes) else v for name, v in attributes.items()}
    if isinstance(item, h5py.Group):
        return {"Attributes": texts, "Members": {name: describe(member) for name, member in item.items()}}
    a = np.ravel(item[()])
    parts = {"Re": a["real"], "Im": a["imag"]} if a.dtype.names else {"Re": a}
    return {"Attributes": texts, "Dims": item.shape} | {name: p.astype(float).tolist() for name, p in parts.items()}


for write in (globals()[name] for name in sys.argv[1:]):
    for version in ("latest",) if write is refused else ("earliest", "v108"):
        name = f"{write.__name__}_{version}"
        with h5py.File(name + ".h5", "w", libver=(version, "latest"), userblock_size=512) as f:
            write(f)
        if write not in (greedy, refused):
            describe.cache_clear()
            with h5py.File(name + ".h5") as f, open(name + ".json", "w") as out:
                json.dump(describe(f), out)
