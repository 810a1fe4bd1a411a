"""Equations mod m: parts closed under x − y + z."""
