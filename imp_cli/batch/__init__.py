"""Many cases in parallel, with a report."""
