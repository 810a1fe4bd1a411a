"""`make bench`: imp against its targets and against other systems."""
