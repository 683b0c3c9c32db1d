"""Rules with choices: which of them need a solver, the rows that it must see, and its program."""
