"""Pictures without their metadata, judged by Pillow's and pypdf's own readers."""

import io

import numpy as np
import pypdf
import pytest
from PIL import Image, PngImagePlugin

from vmf_fading._manuscript.picture_metadata import without_metadata

NOISE = Image.fromarray(np.random.default_rng(0).integers(0, 256, (20, 30, 3), np.uint8))
ARTIST, ORIENTATION = 0x013B, 0x0112


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def exif(artist=False):
    (found := Image.Exif()).update({ORIENTATION: 6} | ({ARTIST: "SECRET"} if artist else {}))
    return found


def test_a_jpeg_is_as_if_it_had_been_saved_without_metadata():
    kept = {"dpi": (150, 150), "icc_profile": b"colours"}
    private = saved(NOISE, "JPEG", exif=exif(artist=True), comment="SECRET", xmp=b"SECRET", **kept)
    assert without_metadata(private + b"video", []) == saved(NOISE, "JPEG", exif=exif(), **kept)


def test_so_is_a_png():
    (texts := PngImagePlugin.PngInfo()).add_text("Source", "SECRET", zip=True)
    kept = {"dpi": (150, 150), "transparency": (1, 2, 3)}
    private = saved(NOISE, "PNG", pnginfo=texts, exif=exif(artist=True), **kept)
    assert without_metadata(private + b"more", []) == saved(NOISE, "PNG", **kept)


def test_another_file_stays():
    assert without_metadata(b"% text", []) == b"% text"


def scans(count):
    """A PDF whose pages have the same commands, each with a photo of its own."""
    first, *others = (NOISE.rotate(9 * number) for number in range(count))
    return saved(first, "PDF", save_all=True, append_images=others, title="T", comment="SECRET")


@pytest.mark.parametrize("shares_resources", [False, True])
@pytest.mark.parametrize(("count", "drawn", "kept"), [(3, [1], [1]), (2, [], []), (1, [], [0])])
def test_only_the_drawn_pages_of_a_pdf_remain(count, drawn, kept, shares_resources):
    writer = pypdf.PdfWriter(clone_from=io.BytesIO(scans(count)))
    pictures = [page["/Resources"]["/XObject"] for page in writer.pages]
    for own in pictures if shares_resources else ():
        own[pypdf.generic.NameObject("/other")] = pictures[0].raw_get("/image")
    writer.write(file := io.BytesIO())
    original = pypdf.PdfReader(file).pages
    cleaned = without_metadata(file.getvalue(), [original[number] for number in drawn])
    reader = pypdf.PdfReader(io.BytesIO(cleaned))
    assert (reader.metadata, b"SECRET" in cleaned) == (None, False)
    assert (len(reader.pages), cleaned.count(b"JFIF")) == (count, len(kept))
    for number in kept:
        ours, theirs = (pages[number].images[0].image for pages in (reader.pages, original))
        assert ours.tobytes() == theirs.tobytes()
