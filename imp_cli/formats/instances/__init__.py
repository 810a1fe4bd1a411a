"""Instances in every format, their constraints, and case lists."""
