"""Write pictures and sounds with Pillow and SciPy, or read them. NAME.npy holds the values of NAME."""

import sys
import wave
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.io import wavfile

RATE = 22050


def write_pictures(random: np.random.Generator) -> None:
    def save(name: str, image: Image.Image, values: np.ndarray, **options: object) -> None:
        image.save(name, **options)
        np.save(name + ".npy", values)

    grey, deep = random.integers(256, size=(13, 21), dtype="u1"), random.integers(65536, size=(13, 21), dtype="u2")
    rgba, weights = random.integers(256, size=(13, 21, 4), dtype="u1"), np.array([0.299, 0.587, 0.114])
    colour = Image.fromarray(rgba[..., :3])
    palette = colour.quantize(11)
    for kind in "png", "tif":
        save(f"grey.{kind}", Image.fromarray(grey), grey)
        save(f"deep.{kind}", Image.fromarray(deep), deep)
        save(f"mask.{kind}", Image.fromarray(grey > 99), grey > 99)
        save(f"luminance.{kind}", colour, rgba[..., :3] @ weights)
        save(f"luminance_palette.{kind}", palette, np.array(palette.convert("RGB")) @ weights)
        save(f"luminance_transparency.{kind}", Image.fromarray(rgba), rgba[..., :3] @ weights)
    save("transparency.png", Image.fromarray(rgba[..., :2]), rgba[..., 0])
    save("big.tif", Image.fromarray(deep.astype(">u2")), deep)
    save("pages.tif", Image.fromarray(grey), grey, save_all=True, append_images=[Image.fromarray(~grey)])
    save("mirrors.tif", Image.fromarray(grey), grey, tiffinfo={274: 3})
    save("inverted.tif", Image.fromarray(grey), grey, tiffinfo={262: 0})
    save("fax.tif", Image.fromarray(grey > 99), grey > 99, compression="group4")
    save("fax_inverted.tif", Image.fromarray(grey > 99), grey > 99, compression="group4", tiffinfo={262: 0})
    save("fax3.tif", Image.fromarray(grey > 99), grey > 99, compression="group3")
    for compression in "tiff_lzw", "tiff_adobe_deflate", "packbits":
        save(f"{compression}.tif", Image.fromarray(deep), deep, compression=compression)
    Image.fromarray(grey.astype("f4")).save("bad_floats.tif")
    colour.save("bad_planes.tif", tiffinfo={284: 2})
    colour.save("bad_JPEG.jpg")
    colour.save("bad_GIF.gif")
    colour.convert("CMYK").save("bad_kind.tif")


def write_sounds(random: np.random.Generator) -> None:
    for channels in 1, 3:
        for kind in "u1", "i2", "i4", "f4", "f8":
            values = np.frombuffer(random.bytes(33 * channels * int(kind[1])), kind).reshape(33, channels)
            if kind[0] == "f":
                values = random.normal(size=values.shape).astype(kind)
            wavfile.write(f"{kind}_{channels}.wav", RATE, values)
            np.save(f"{kind}_{channels}.wav.npy", values - 128.0 if kind == "u1" else values)
    with wave.open("i3.wav", "wb") as sound:
        sound.setparams((2, 3, RATE, 0, "NONE", ""))
        sound.writeframes(random.bytes(6 * 33))
    np.save("i3.wav.npy", read(Path("i3.wav")))


def read(path: Path) -> np.ndarray:
    if path.suffix != ".wav":
        return np.array(Image.open(path))
    rate, values = wavfile.read(path)
    Path(path.name + ".rate").write_text(str(rate))
    if path.read_bytes()[34] == 24:  # SciPy fills the high bytes of 32.
        return values >> 8
    return values - 128.0 if values.dtype == "u1" else values


if len(sys.argv) == 1:
    write_pictures(np.random.default_rng(1))
    write_sounds(np.random.default_rng(2))
for argument in map(Path, sys.argv[1:]):
    np.save(argument.name + ".npy", read(argument))
