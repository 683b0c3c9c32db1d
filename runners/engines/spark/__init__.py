"""The Spark runner. PySpark is imported only when a run needs it."""
