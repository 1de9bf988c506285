"""Print the verdicts, and fail if one of them does."""

import sys
from pathlib import Path

from vmf_fading._evidence import summary

sys.exit(0 if summary.print_summary(Path(sys.argv[1])) else 1)
