"""Tables in Spark, and the Python that runs on them in the executors."""
