"""What the theory predicts, computed from its equations (docs/theory.md)."""
