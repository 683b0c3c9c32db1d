"""The tables and views of a PostgreSQL server, read through psycopg."""
