"""Starting Spark, calling it, and keeping rows in its executors."""
