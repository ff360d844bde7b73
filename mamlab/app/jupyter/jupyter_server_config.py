"""Jupyter Server runs this file when its folder is on JUPYTER_CONFIG_PATH."""

from mamlab.app.settings import configure

configure(get_config())  # noqa: F821 (Jupyter supplies get_config)
