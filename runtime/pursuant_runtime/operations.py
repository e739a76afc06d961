"""The operations of the language: the table that describes them, and the functions that carry them out."""

from pursuant_runtime.evaluation.implementations import IMPLEMENTATIONS
from pursuant_runtime.evaluation.operations import amounts, choices, dates, lists, shares
from pursuant_runtime.program.operations import OPERATIONS

__all__ = ["IMPLEMENTATIONS", "OPERATIONS", "amounts", "choices", "dates", "lists", "shares"]
