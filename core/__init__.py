"""The vocabulary: keys, ensembles, formulas, jobs, result rows and errors."""
