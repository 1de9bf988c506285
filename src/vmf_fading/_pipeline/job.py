"""The frame of every workflow script: `script.py OUTPUT [INPUT ...]`, with JSON on stdin."""

import gc
import json
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vmf_fading._pipeline.files import replacing


def run(write: Callable[..., Any]) -> None:
    """Call `write(scratch path, *input paths, **settings)`, then put the output in place."""
    output, *inputs = map(Path, sys.argv[1:])
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {output}: {message}\n"
    try:
        with replacing(output) as scratch:
            write(scratch, *inputs, **json.load(sys.stdin))
    except OSError as error:
        sys.exit(
            f"Error: {output} was not written: {error}. "
            "Check the free space and the permissions there, then run the same command again."
        )
    except KeyboardInterrupt:
        sys.exit(130)
    gc.freeze()  # spares the collection at exit, which is a fifth of a figure's time
