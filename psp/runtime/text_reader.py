"""The reader of text, for the layers below the language. Importing the package sets it."""

from collections.abc import Callable
from typing import Any

read: Callable[[str], Any]
