"""Tables whose columns have types: Parquet, databases and data frames."""
