"""What one run holds: time, memory, temporary files, engine processes and a DuckDB database."""
