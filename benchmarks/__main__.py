"""Run every benchmark, and write docs/speed.md. This is ``make bench``."""

import os
import platform
import sys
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


def known_parts() -> dict[str, list[str]]:
    """The rows that the page now has, by title."""
    parts: dict[str, list[str]] = {}
    rows: list[str] = []
    for line in PAGE.read_text(encoding="utf-8").splitlines():
        if line.startswith("| **"):
            rows = parts[line.split("**")[1]] = []
        elif line.startswith("|"):
            rows.append(line)
    return parts


def write(parts: dict[str, list[str]]) -> None:
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "line-solver"))
    opening = (
        "`make bench` writes this page, and `make bench ARGS=peers` one part of it. Both sides of "
        f"each ratio come from one run, on {os.cpu_count()} cores ({processor()}) with one BLAS "
        f"thread, Python {platform.python_version()}, {packages}."
    )
    table, methods = ["| Work | Measured | Target | Met |", "| --- | --- | --- | --- |"], []
    for name, title in PARTS.items():
        table += [f"| **{title}** | | | |", *parts.get(title, [])]
        method = import_module(f"benchmarks.{name}").__doc__
        methods.append(paragraph(f"**{title}** (`{name}`). {method}"))
    page = ["# Speed and trust", paragraph(opening), "\n".join(table), "## Method", *methods]
    PAGE.write_text("\n\n".join(page) + "\n", encoding="utf-8")


def main() -> None:
    names = sys.argv[1:] or list(PARTS)
    if not set(names) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for name in names:
        rows = []
        for row in import_module(f"benchmarks.{name}").rows():
            print(row, flush=True)
            rows.append(str(row))
        write(known_parts() | {PARTS[name]: rows})


if __name__ == "__main__":
    main()
