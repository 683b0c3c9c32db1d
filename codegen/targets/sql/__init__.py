"""The SQL target: a dialect, one SELECT for each rule, and a plan that a driver steps through."""
