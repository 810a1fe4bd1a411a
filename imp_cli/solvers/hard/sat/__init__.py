"""A hard part as CNF, CaDiCaL on it, and its proofs as lemmas."""
