"""Remakes the README's plots by running its own samples. Run it with .venv/bin/python."""

import re
from pathlib import Path

import matplotlib.pyplot as plt

ROOT = Path(__file__).parents[1]
SAMPLE_AND_PICTURE = re.compile(r"```python\n([^`]*)```\n\n!\[[^]]*\]\(([^)]*)\)")

plt.switch_backend("agg")
names: dict[str, object] = {}
for code, picture in SAMPLE_AND_PICTURE.findall((ROOT / "README.md").read_text("utf-8")):
    exec(code, names)
    plt.savefig(ROOT / picture, dpi=90)
