"""The verbs of imp on one loaded instance."""
