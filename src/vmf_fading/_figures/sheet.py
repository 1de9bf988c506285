"""A study's figures side by side, as one picture for the docs."""

from pathlib import Path

from PIL import Image


def contact_sheet(output: Path, *pngs: Path, columns: int) -> None:
    images = [Image.open(path) for path in pngs]
    columns = min(columns, len(images))
    width, height = (max(image.size[axis] for image in images) + 20 for axis in (0, 1))
    sheet = Image.new("RGB", (columns * width, -(-len(images) // columns) * height), "white")
    for index, image in enumerate(images):
        row, column = divmod(index, columns)
        # Aligned at the bottom, because legends differ in height.
        sheet.paste(image, (column * width + 10, (row + 1) * height - image.height - 10))
    sheet.save(output, format="png", optimize=True)
