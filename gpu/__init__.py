"""The lane kernel, and the driver that runs it on a GPU through CuPy or on the host in emulation."""
