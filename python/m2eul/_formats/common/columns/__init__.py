"""Which columns of a table hold the attitude, by their names, their numbers and what was asked."""

from .chooser import Choice, Contradiction, WrongOrder, choose

__all__ = ["Choice", "Contradiction", "WrongOrder", "choose"]
