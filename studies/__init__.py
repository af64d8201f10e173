"""The experiments of the paper, their figures and the report."""
