"""Run every benchmark, and write docs/speed.md. This is ``make bench``."""

import os
import platform
import textwrap
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

PARTS = {
    "peers": "Beside the fastest Python peer",
    "growth": "Times and their growth",
    "sliders": "Dashboards",
    "classroom": "A classroom",
    "sweep": "Trust",
}
PAGE = Path(__file__).parents[1] / "docs" / "speed.md"


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def paragraph(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False)


def main() -> None:
    table, methods = [], []
    for name, title in PARTS.items():
        module = import_module(f"benchmarks.{name}")
        lines = [f"| **{title}** | | | |", *map(str, module.rows())]
        print(*lines, sep="\n", flush=True)
        table += lines
        methods.append(paragraph(f"**{title}** (`python -m benchmarks.{name}`). {module.__doc__}"))
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "line-solver"))
    opening = (
        f"`make bench` writes this page from one run. This one had {os.cpu_count()} cores "
        f"({processor()}), one BLAS thread, Python {platform.python_version()}, {packages}."
    )
    header = ["| Work | Measured | Target | Met |", "| --- | --- | --- | --- |"]
    parts = [
        "# Speed and trust",
        paragraph(opening),
        "\n".join(header + table),
        "## Method",
        *methods,
    ]
    PAGE.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
