"""YAML and JSON as plain data, with exact numbers and the line of every value."""
