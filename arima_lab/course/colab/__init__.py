"""Copies of the notebooks for Google Colab."""
