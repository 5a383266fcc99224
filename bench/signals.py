"""Long signals and images, whose A is never stored. All run on one core."""

from itertools import product
from pathlib import Path

import numpy as np
import pywt
import spgl1
from harness import DATA, Run, duration, one_core, sparsecone, table, timed
from phantom import k_space, phantom, variable_density
from scipy import fft, io, signal
from scipy.sparse.linalg import LinearOperator

WAVELET, LEVELS, EPS = "db4", 4, 0.01
RAW_L1 = ("--method", "l1", "--raw", "--tolerance", 1e-3)


def scan(folder: Path, image: np.ndarray, mask: np.ndarray, *flags: object) -> tuple[Run, float]:
    """Recovers an image from some of its k-space, and returns the run and the relative error."""
    path = folder / "scan.npz"
    np.savez(path, y=k_space(image) * mask, mask=mask)
    measured = "--measure", "fourier", "--centred", "--samples", f"{path}:mask", "--eps", f"{100 * EPS}%"
    with one_core():
        run = sparsecone("solve", path, *measured, "--basis", WAVELET, "--levels", LEVELS, *flags, "--json")
    recovered = np.array(run.output["signal"]) + 1j * np.array(run.output["signalImag"])
    return run, relative(recovered, image.ravel())


def relative(found: np.ndarray, truth: np.ndarray) -> float:
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))


def wavelet_scanner(mask: np.ndarray) -> LinearOperator:
    """Returns A from PyWavelets and SciPy. The image is not shifted, which changes no modulus of x and saves time."""
    samples = np.flatnonzero(fft.ifftshift(mask))

    def analyse(image: np.ndarray) -> tuple[np.ndarray, list[object]]:
        return pywt.coeffs_to_array(pywt.wavedec2(image, WAVELET, "periodization", LEVELS))

    _, layout = analyse(np.zeros(mask.shape))

    def apply(x: np.ndarray) -> np.ndarray:
        bands = pywt.array_to_coeffs(x.reshape(mask.shape), layout, "wavedec2")
        return fft.fft2(pywt.waverec2(bands, WAVELET, "periodization"), norm="ortho").ravel()[samples]

    def adjoint(y: np.ndarray) -> np.ndarray:
        filled = np.zeros(mask.size, complex)
        filled[samples] = y
        return analyse(fft.ifft2(filled.reshape(mask.shape), norm="ortho"))[0].ravel()

    return LinearOperator((len(samples), mask.size), apply, adjoint, dtype=complex)


def by_spgl1(image: np.ndarray, mask: np.ndarray) -> tuple[float, float, float]:
    """Returns SPGL1's time, its relative duality gap, and its residual over eps."""
    a, y = wavelet_scanner(mask), fft.fft2(image, norm="ortho")[fft.ifftshift(mask)]
    eps = EPS * float(np.linalg.norm(y))
    with one_core():
        seconds, x = timed(lambda: spgl1.spgl1(a, y, sigma=eps, iscomplex=True)[0], 1)
    residual = y - a.matvec(x)
    dual = residual / np.abs(a.rmatvec(residual)).max()
    bound = np.vdot(dual, y).real - eps * np.linalg.norm(dual)
    return seconds, 1 - bound / np.abs(x).sum(), float(np.linalg.norm(residual)) / eps


def brain(folder: Path) -> None:
    image = io.loadmat(DATA / "signals/brains.mat")["I512"]
    speed, sparsity = [], []
    for power, share in product((1, 2), (0.2, 0.3, 0.4)):
        mask, name = variable_density(len(image), share, power), f"{share:.0%}, as {('1/r', '1/r²')[power - 1]}"
        (l1, l1_error), (auto, auto_error) = scan(folder, image, mask, *RAW_L1), scan(folder, image, mask)
        ours, (theirs, gap, residual) = l1.output["seconds"], by_spgl1(image, mask)
        peer = duration(theirs), f"{gap:.1e}", f"{residual:.4f}", f"{theirs / ours:.2f}"
        speed.append([name, duration(ours), f"{l1.output['gap']:.1e}", *peer])
        counts = l1.output["nnz"], auto.output["nnz"], f"{auto.output['nnz'] / l1.output['nnz']:.2f}"
        cost = duration(auto.output["seconds"]), f"{auto.megabytes:.0f} MB"
        sparsity.append([name, *counts, f"{l1_error:.2%}", f"{auto_error:.2%}", *cost])
    header = ["k-space", "`l1`", "its gap", "SPGL1 with PyWavelets", "its gap", "its residual/eps", "ratio"]
    table("A 512×512 brain in db4 at 4 levels, eps 1%: ℓ1", header, speed)
    header = ["k-space", "ℓ1's nonzeros", "`auto`'s", "ratio", "ℓ1's error", "`auto`'s", "its time", "peak memory"]
    table("The same brain: `auto`", header, sparsity)


def planted(rng: np.random.Generator, n: int, k: int) -> np.ndarray:
    """Returns k nonzeros of either sign, of sizes from 1 to 2."""
    x = np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.choice([-1, 1], k) * rng.uniform(1, 2, k)
    return x


def recover(folder: Path, x: np.ndarray, clean: np.ndarray, noise: float, *flags: object) -> list[object]:
    """Adds this share of noise, just inside eps, and returns the cells that describe the solve."""
    errors, eps = np.random.default_rng(2).standard_normal(len(clean)), noise * np.linalg.norm(clean)
    np.save(folder / "y.npy", clean + 0.999 * eps * errors / np.linalg.norm(errors))
    with one_core():
        run = sparsecone("solve", folder / "y.npy", *flags, "--eps", eps, "--json")
    r = run.output
    if r["status"] != "solved":
        return [r["status"], "", "", "", duration(r["seconds"]), f"{run.megabytes:.0f} MB"]
    found = np.count_nonzero(x[r["support"]]), f"{relative(np.array(r['x']), x):.1e}", "yes" if r["proven"] else "no"
    return [r["nnz"], *found, duration(r["seconds"]), f"{run.megabytes:.0f} MB"]


def long(folder: Path) -> None:
    rng, lines = np.random.default_rng(1), []

    tones = planted(rng, 1_000_003, 40)
    with one_core():
        transform, sound = timed(lambda: fft.idct(tones, norm="ortho"), 3)
    name = f"40 tones in 1,000,003 samples, 1% noise (SciPy's DCT takes {duration(transform)})"
    lines.append([name, *recover(folder, tones, sound, 0.01, "--basis", "dct")])

    x = planted(rng, 2**20, 2000)
    samples = np.sort(rng.choice(len(x), len(x) // 20, replace=False))
    np.save(folder / "samples.npy", samples)
    flags = "--basis", "dct", "--samples", folder / "samples.npy", "--length", len(x)
    name = "2,000 tones from 5% of 2²⁰ samples, 0.1% noise"
    lines.append([name, *recover(folder, x, fft.idct(x, norm="ortho")[samples], 0.001, *flags)])

    x = planted(rng, 100_000, 50)
    lines.append(["50 steps in 100,000 samples, 5% noise", *recover(folder, x, np.cumsum(x), 0.05, "--basis", "steps")])

    x, phase = planted(rng, 100_000, 1000), (np.pi * np.arange(-20, 21) / 10) ** 2
    np.save(folder / "ricker.npy", ricker := (1 - 2 * phase) * np.exp(-phase))
    name = "1,000 spikes in 100,000 samples under a Ricker wavelet of period 10, 0.3% noise"
    convolved = "--measure", "convolution", "--kernel", folder / "ricker.npy"
    lines.append([name, *recover(folder, x, signal.convolve(x, ricker), 0.003, *convolved)])

    header = ["problem", "nonzeros", "of them planted", "error in x", "proven", "time", "peak memory"]
    table("Long signals, by `auto`", header, lines)


def images(folder: Path) -> None:
    lines = []
    for side in (256, 512, 1024):
        image, mask, n = phantom(side), variable_density(side, 0.3), side * side
        for name, flags in (("`l1`", RAW_L1), ("`auto`", ())):
            run, _ = scan(folder, image, mask, *flags)
            seconds, steps = run.output["seconds"], sum(it["solverIterations"] for it in run.output["iterations"])
            time = duration(seconds), steps, f"{1e9 * seconds / steps / (n * np.log2(n)):.2f} ns"
            lines.append([f"{side}²", name, *time, f"{run.megabytes:.0f} MB", f"{1e6 * run.megabytes / n:.0f}"])
    header = ["image", "method", "time", "iterations", "each ÷ n log₂ n", "peak memory", "bytes a pixel"]
    table("Growth with the image: a phantom from 30% of its k-space", header, lines)
