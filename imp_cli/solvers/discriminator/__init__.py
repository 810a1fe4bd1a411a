"""2-SAT, permutations and two-fans: parts closed under the dual discriminator."""
