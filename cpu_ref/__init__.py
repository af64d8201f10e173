"""The NumPy reference: the contract, written to be read."""
