"""What several solvers share. No solver imports another."""
