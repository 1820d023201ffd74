"""Text to formula and back."""
