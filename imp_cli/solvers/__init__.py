"""One folder for each class of parts, behind protocol.py and listed in registry.py."""
