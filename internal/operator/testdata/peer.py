"""Apply with NumPy, SciPy and PyWavelets the operators that cases.json lists.

Case i reads its vectors from i.x and i.kernel, and writes i.y: raw doubles, real parts first.
"""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pywt
from scipy import fft, signal


def read(path: str, shape: dict[str, int]) -> np.ndarray:
    planes = np.fromfile(path, "<f8").reshape(-1, shape["Rows"], shape["Cols"])
    return planes[0] if len(planes) == 1 else planes[0] + 1j * planes[1]


def real_fourier(x: np.ndarray) -> np.ndarray:
    """Along the first axis."""
    n, spectrum = len(x), fft.rfft(x, axis=0, norm="ortho")
    rows = [spectrum[0].real]
    for k in range(1, n // 2 + 1):
        z = spectrum[k]
        rows += [z.real] if 2 * k == n else [2**0.5 * z.real, -(2**0.5) * z.imag]
    return np.array(rows)


def wavelets(x: np.ndarray, name: str, levels: int | None) -> np.ndarray:
    warnings.filterwarnings("ignore", "Level value")
    if 1 in x.shape:
        return np.concatenate(pywt.wavedec(x.ravel(), name, "periodization", levels))
    return pywt.coeffs_to_array(pywt.wavedec2(x, name, "periodization", levels))[0]


def circular(x: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    full = signal.convolve(x, kernel)
    wrapped = np.zeros(x.shape, full.dtype)
    rows, cols = np.indices(full.shape)
    np.add.at(wrapped, (rows % x.shape[0], cols % x.shape[1]), full)
    return wrapped


def apply(i: int, case: dict[str, Any]) -> np.ndarray:
    x, name = read(f"{i}.x", case["Shape"]), case["Name"]
    match name:
        case "dft":
            return fft.fft2(x, norm="ortho")
        case "centred":
            return fft.fftshift(fft.fft2(fft.ifftshift(x), norm="ortho"))
        case "fourier" if np.iscomplexobj(x):
            return fft.fft2(x, norm="ortho")
        case "fourier":
            return real_fourier(real_fourier(x).T).T
        case "dct":
            return fft.dctn(x, norm="ortho")
        case "steps":
            return x[::-1, ::-1].cumsum(0).cumsum(1)[::-1, ::-1]
        case "full" | "same":
            return signal.convolve(x, read(f"{i}.kernel", case["Kernel"]), name)
        case "circular":
            return circular(x, read(f"{i}.kernel", case["Kernel"]))
    return wavelets(x, name, case["Levels"] or None)


for index, each in enumerate(json.loads(Path("cases.json").read_text())):
    y = apply(index, each).ravel()
    np.concatenate([y.real, y.imag] if np.iscomplexobj(y) else [y]).astype("<f8").tofile(f"{index}.y")
