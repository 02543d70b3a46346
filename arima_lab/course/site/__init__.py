"""The course as a website. ``build.py`` writes Sphinx's sources with the other modules, and runs it."""
