"""Matplotlib views of results. Import the submodule that you need."""
