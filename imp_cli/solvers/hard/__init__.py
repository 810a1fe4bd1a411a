"""Parts with no tractable polymorphism."""
