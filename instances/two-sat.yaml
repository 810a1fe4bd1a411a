# Clauses of two literals are closed under majority, which on two values is the dual discriminator.
name: 2-SAT
variables: [a, b, c, d, e]
constraints:
  - not a or b
  - not b or c
  - not c or d
  - a or e
  - not c or not e
  - b or d
