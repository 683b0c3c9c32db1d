"""What a SPARQL query adds to a job: its translation, its entailment regime and its bag of solutions."""
