# A unique game: every constraint is a permutation. Only two values of u survive the whole cycle.
name: Unique game on a cycle
domain: [0, 1, 2, 3]
variables: [u, v, w, t]
relations:
  Swap: [[0, 0], [1, 1], [2, 3], [3, 2]]
constraints:
  - v = u + 1 mod 4
  - w = v + 2 mod 4
  - t = w + 1 mod 4
  - Swap(t, u)
