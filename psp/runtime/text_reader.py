"""The reader of text, for the layers below the language. The package sets it when it is imported."""

from collections.abc import Callable
from typing import Any

read: Callable[[str], Any]
