"""The version of the software."""

VERSION = "1.0.0"
