"""Writes a program of any rule language as `.wlog`."""
