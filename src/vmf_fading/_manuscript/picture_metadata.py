"""Remove what a picture or an included PDF holds beside its pixels and its drawn pages."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pypdf
from PIL import ExifTags, Image, JpegImagePlugin, PngImagePlugin
from pypdf.generic import StreamObject

# The chunks that hold the pixels, the colours and the resolution.
_PNG_CHUNKS = b"IHDR PLTE IDAT IEND tRNS gAMA cHRM sRGB iCCP sBIT bKGD pHYs"
_JPEG_SEGMENTS = (b"JFIF\0", b"ICC_PROFILE\0", b"Adobe\0")  # the same in a JPEG
_EXIF_TAGS = ("XResolution", "YResolution", "ResolutionUnit", "Orientation")
_PDF_METADATA = (
    *("/Metadata", "/PieceInfo", "/LastModified", "/Annots", "/Thumb", "/AF", "/B", "/AA"),
    *("/PTEX.FileName", "/PTEX.InfoDict"),
)


def without_metadata(content: bytes, forms: Sequence[Any]) -> bytes:
    """Clean a PNG, a JPEG or a PDF. `forms` are the included pages in the manuscript's PDF."""
    if content.startswith(b"\x89PNG"):
        return _png(content)
    if content.startswith(b"\xff\xd8"):
        return _jpeg(content)
    return _pdf(content, forms) if content.startswith(b"%PDF") else content


def _png(content: bytes) -> bytes:
    """Copy the needed chunks. Saving the picture anew would reduce 16-bit colours."""
    file = io.BytesIO(content)
    parts, chunks, name = [file.read(8)], PngImagePlugin.ChunkStream(file), b""
    while name != b"IEND":
        name, start, length = chunks.read()
        end = file.seek(start + length + 4)  # with the checksum
        parts += [content[start - 8 : end]] if name in _PNG_CHUNKS else []
    return b"".join(parts)


def _jpeg(content: bytes) -> bytes:
    """Cut out the segments that Pillow lists. Saving the picture anew would change its pixels."""
    picture, exif = JpegImagePlugin.JpegImageFile(io.BytesIO(content)), Image.Exif()
    exif.update({t: v for t, v in picture.getexif().items() if ExifTags.TAGS.get(t) in _EXIF_TAGS})

    def segment(name: str, data: bytes) -> bytes:
        marker = 0xFFFE if name == "COM" else 0xFFE0 + int(name.removeprefix("APP"))
        return marker.to_bytes(2) + (len(data) + 2).to_bytes(2) + data

    for name, data in picture.applist:
        if not data.startswith(_JPEG_SEGMENTS):
            kept = segment(name, exif.tobytes()) if data.startswith(b"Exif\0") else b""
            content = content.replace(segment(name, data), kept, 1)
    # A phone appends previews and videos after the marker that ends the picture.
    head, start_of_scan, scans = content.partition(b"\xff\xda\x00")
    return head + start_of_scan + b"".join(scans.partition(b"\xff\xd9")[:2])


def _pdf(content: bytes, forms: Sequence[Any]) -> bytes:
    """Copy the pages that are drawn. Blank pages keep the numbers and sizes of the others."""
    reader, writer = pypdf.PdfReader(io.BytesIO(content)), pypdf.PdfWriter()
    writer.pdf_header, writer.metadata = reader.pdf_header, None
    used: list[Any] = list(reader.pages)
    if len(used) > 1:
        used = [page for page in used if any(_is_drawn_by(form, page) for form in forms)]
    objects = {id(part): part for page in used for part in drawn_objects(page)}
    for holder in (*used, *objects.values()):
        # Pages may share one list of resources, which then has the pictures of all slides.
        listed = _listed_objects(holder)
        for name in [name for name in listed if id(listed[name]) not in objects]:
            del listed[name]
        if holder.get("/Filter") in ("/DCTDecode", ["/DCTDecode"]):
            StreamObject.set_data(holder, _jpeg(holder.get_data()))
    for page in reader.pages:
        writer.add_page(page, _PDF_METADATA + (() if page in used else ("/Contents", "/Resources")))
    writer.write(cleaned := io.BytesIO())
    return cleaned.getvalue()


def _is_drawn_by(form: Any, page: pypdf.PageObject) -> bool:
    """Tell whether TeX made a form of this page. Scanned pages differ only in their images."""
    pairs = zip(drawn_objects(form), drawn_objects(page), strict=False)
    has_same_commands = content_of(form).split() == content_of(page).split()
    return has_same_commands and all(ours.get_data() == theirs.get_data() for ours, theirs in pairs)


def content_of(holder: Any) -> bytes:
    """Read the drawing commands of a page or a form."""
    stream = holder.get_contents() if isinstance(holder, pypdf.PageObject) else holder
    return b"" if stream is None else bytes(stream.get_data())


def drawn_objects(holder: Any, inherited: Any = None) -> Iterator[Any]:
    """List the images and forms that a page or a form draws, at any depth."""
    listed = _listed_objects(holder) if "/Resources" in holder else inherited or {}
    names = set(re.findall(rb"/[^\s/]+(?=\s+Do)", content_of(holder))) if listed else set()
    for name in sorted(name for name in listed if name.renumber() in names):
        yield listed[name]
        if listed[name]["/Subtype"] == "/Form":
            yield from drawn_objects(listed[name], listed)


def _listed_objects(holder: Any) -> Any:
    resources = holder["/Resources"] if "/Resources" in holder else {}  # noqa: SIM401, resolves it
    return resources["/XObject"] if "/XObject" in resources else {}  # noqa: SIM401
