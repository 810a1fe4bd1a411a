"""Certificates as YAML and JSON, and for a reader, in words and in LaTeX."""
