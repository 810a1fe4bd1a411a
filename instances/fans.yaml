# Two chains of permutations, joined by two-fans, on a domain that is not 0..k.
name: Two-fans over chains
domain: [-1, 1/2, 3]
variables: [a, b, c, d, e]
relations:
  Next: [[-1, 1/2], [1/2, 3], [3, -1]]
constraints:
  - Next(a, b)
  - Next(c, d)
  - b = 1/2 or c = 1/2
  - d = -1 or e = 3
