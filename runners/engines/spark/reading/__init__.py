"""Reading each kind of source in the executors."""
