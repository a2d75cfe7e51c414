"""Writes image files of many kinds, each with the pixels that Pillow finds in it, for FormatsTest.

formats.py FOLDER           drawn pictures: the cases that are committed
formats.py FOLDER SOURCE    also every image under SOURCE
"""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pillow_heif
from PIL import Image, ImageCms, ImageOps

WIDTH, HEIGHT = 21, 14  # no multiple of a block or of a byte
TIFF_COMPRESSIONS = ("raw", "tiff_lzw", "tiff_adobe_deflate", "packbits")


def drawn(mode: str) -> Image.Image:
    """Gradients that differ in each channel, so that a turn or a swap shows."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    if mode in ("I;16", "I;16B"):
        samples = (x * 2900 + y * 500).astype(">u2" if mode.endswith("B") else "<u2")
        return Image.frombytes(mode, (WIDTH, HEIGHT), samples.tobytes())
    bands = [40 + x * 9, 220 - y * 12, 30 + x * 4 + y * 6, 255 - x * 12]
    image = Image.fromarray(np.dstack(bands).astype(np.uint8))
    if mode == "CMYK":
        return Image.frombytes(mode, image.size, image.tobytes())
    if mode == "P":
        return image.convert("RGB").quantize(40)
    return image.convert(mode)


def odd_profile() -> bytes:
    """sRGB with red and blue exchanged: a decoder that applies it is far off."""
    profile: bytes = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return profile.replace(b"rXYZ", b"tXYZ").replace(b"bXYZ", b"rXYZ").replace(b"tXYZ", b"bXYZ")


def kinds() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """A file's name, its mode and how it is saved."""
    for mode in ("1", "L", "P", "RGB", "RGBA"):
        yield f"{mode}.bmp", mode, {}
    for mode in ("1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "I;16", "I;16B"):
        for compression in TIFF_COMPRESSIONS if mode in ("RGB", "I;16") else ("tiff_lzw",):
            yield f"{mode}-{compression}.tif", mode, {"compression": compression}
    yield "I;16B-raw.tif", "I;16B", {}
    yield "fax3.tif", "1", {"compression": "group3"}
    yield "fax4.tif", "1", {"compression": "group4"}
    yield "jpeg.tif", "RGB", {"compression": "jpeg"}
    yield "jpeg-YCbCr.tif", "YCbCr", {"compression": "jpeg"}
    yield "predictor.tif", "RGB", {"compression": "tiff_lzw", "tiffinfo": {317: 2}}
    yield "big.tif", "RGB", {"big_tiff": True}
    for mode in ("L", "RGB", "CMYK"):
        yield f"{mode}.jpg", mode, {}
        yield f"{mode}-progressive.jpg", mode, {"progressive": True}
    for mode in ("1", "L", "LA", "P", "RGBA", "I;16"):
        yield f"{mode}.png", mode, {}
    yield "transparent.gif", "P", {"transparency": 3}
    yield "animated.gif", "P", {"save_all": True, "append_images": [drawn("L")]}
    yield "pages.tif", "RGB", {"save_all": True, "append_images": [drawn("L")]}
    yield "animated.webp", "RGB", {"save_all": True, "append_images": [drawn("L")]}
    for mode in ("RGB", "RGBA"):
        yield f"{mode}-lossy.webp", mode, {}
        yield f"{mode}-lossless.webp", mode, {"lossless": True}
    for suffix in ("jpg", "png", "webp", "tif"):
        yield f"profile.{suffix}", "RGB", {"icc_profile": odd_profile(), "lossless": True}
        for orientation in (2, 6, 7):
            exif = Image.Exif()
            exif[0x0112] = orientation
            yield f"turned-{orientation}.{suffix}", "RGB", {"exif": exif, "lossless": True}


def pixels(file: Path) -> Image.Image:
    """No gamma or profile, 16 bits scaled to 8, upright, and laid on white."""
    with file.open("rb") as stream:
        image = ImageOps.exif_transpose(Image.open(stream))
    if image.mode.startswith("I;16"):
        samples = np.asarray(image).astype(np.int64)
        grey = np.where(samples == image.info.get("transparency"), 255, (samples + 128) // 257)
        image = Image.fromarray(grey.astype(np.uint8))
    white = Image.new("RGBA", image.size, "white")
    return Image.alpha_composite(white, image.convert("RGBA")).convert("RGB")


def phone_photos(folder: Path) -> None:
    """Upright, each is 64 by 32, red on the left and blue on the right."""
    pillow_heif.register_heif_opener()
    folder.mkdir(parents=True, exist_ok=True)
    upright = Image.new("RGB", (64, 32), "red")
    upright.paste("blue", (32, 0, 64, 32))
    exif = Image.Exif()
    exif[0x0112] = 6
    for suffix in ("heic", "avif"):
        stored = upright.transpose(Image.Transpose.ROTATE_90)
        stored.save(folder / f"turned.{suffix}", exif=exif.tobytes(), quality=95)
    deep = (np.asarray(upright).astype(np.uint16) * 257).tobytes()
    pillow_heif.from_bytes("RGB;16", upright.size, deep).save(folder / "ten-bit.heic", quality=95)


def main(folder: Path, source: Path | None = None) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name, mode, options in kinds():
        drawn(mode).save(folder / name.replace(";", ""), **options)
    for file in source.rglob("*") if source else ():
        if file.suffix.lower() in Image.registered_extensions():
            shutil.copyfile(file, folder / file.name)
    for file in sorted(folder.iterdir()):
        try:
            pixels(file).save(f"{file}.ppm")
        except OSError as refusal:
            print(f"Pillow does not read {file.name}: {refusal}")


if __name__ == "__main__":
    if sys.argv[1] == "--heif":
        phone_photos(Path(sys.argv[2]))
    else:
        main(*map(Path, sys.argv[1:]))
