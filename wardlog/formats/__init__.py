"""Answers as text, JSON, the W3C's formats, HTML and data frames."""

RESULT_FORMATS = ("json", "xml", "csv", "tsv")
GRAPH_FORMATS = ("ttl", "nt")
