"""Microsoft Project XML."""

from solver.formats.project_xml.project import read

__all__ = ["read"]
