"""One solver for each polymorphism, and the ideal that unites them."""
