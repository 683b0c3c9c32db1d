"""The engines. Each is an `Engine`, and `registry` lists them."""
