# Two parts of different kinds. Each gets its own solver, and their bases unite.
name: A parity part and a dual discriminator part
domain: [0, 1, 2]
variables: [p, q, r, x, y, z]
constraints:
  - p in {0, 1}
  - q in {0, 1}
  - r in {0, 1}
  - p xor q xor r = 1
  - y = x + 1 mod 3
  - y = 2 or z = 2
