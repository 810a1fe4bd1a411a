"""Parts with no tractable polymorphism: cheap arguments first, and the SAT solver last."""
