"""Bytes to text and back: compression, encodings, atomic output, and text that is safe to show."""
