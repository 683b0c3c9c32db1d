"""What is done to a column once all its values are known, whatever it was read from."""
