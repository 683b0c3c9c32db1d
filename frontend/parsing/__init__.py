"""What the readers of all rule languages share: driving Lark, and collecting checked statements."""
