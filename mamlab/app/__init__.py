"""The command line, and the settings and template with which Voila shows the notebooks."""
