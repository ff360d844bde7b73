"""Run the command line as ``python -m mamlab``."""

from mamlab.app.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
