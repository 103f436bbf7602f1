"""Compiles a problem into an instance. Nothing after this stage sees shorthands or dates."""

from solver.compile.build import compile_problem
from solver.compile.document import compile_document
from solver.compile.options import check_options

__all__ = ["check_options", "compile_document", "compile_problem"]
