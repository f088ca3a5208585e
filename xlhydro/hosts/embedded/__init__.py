"""Formulas and workbooks calculated with no office suite."""

from xlhydro.hosts.embedded.book import CalculatedBook, calculate_book
from xlhydro.hosts.embedded.findings import Failure
from xlhydro.hosts.embedded.single_formula import calculate

__all__ = ["CalculatedBook", "Failure", "calculate", "calculate_book"]
