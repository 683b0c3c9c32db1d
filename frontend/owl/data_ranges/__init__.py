"""Data ranges: whether one holds a literal, and how several divide the space of data values."""

from .membership import contains
from .partition import Region, Regions, regions

__all__ = ["Region", "Regions", "contains", "regions"]
