"""A copy of the course on GitHub, and the addresses that open its files."""

import re
from dataclasses import dataclass

from arima_lab.errors import InputError

__all__ = ["Repository"]

_ADDRESS = r"(?:https://github\.com/|git@github\.com:)([A-Za-z0-9_-]+/[A-Za-z0-9_.-]+?)(?:\.git)?/?"


@dataclass(frozen=True)
class Repository:
    """`name` is OWNER/NAME. The course is on the branch ``main``, and its copies for Colab on ``colab``."""

    name: str

    @classmethod
    def at(cls, address: str) -> "Repository":
        """The repository with this address, as a browser or ``git remote -v`` shows it."""
        found = re.fullmatch(_ADDRESS, address.strip())
        if not found:
            raise InputError(
                f"{address!r} is not the address of a GitHub repository, which Colab needs. "
                "Give https://github.com/OWNER/NAME, or leave --repository out."
            )
        return cls(found[1])

    @property
    def home(self) -> str:
        return f"https://github.com/{self.name}"

    def source(self, path: str) -> str:
        return f"{self.home}/blob/main/{path}"

    def colab(self, path: str) -> str:
        return f"https://colab.research.google.com/github/{self.name}/blob/colab/{path}"

    def binder(self, path: str) -> str:
        return f"https://mybinder.org/v2/gh/{self.name}/main?urlpath=lab/tree/{path}"
