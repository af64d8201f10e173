"""The lane kernel and its CuPy driver."""
