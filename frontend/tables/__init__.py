"""What the types and the missing values of tables mean for the rules that read them."""
