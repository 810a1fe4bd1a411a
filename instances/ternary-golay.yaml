name: the ternary Golay code
domain: 0..2
constraints:
  - x1 + x2 + x3 - x4 - x5 + x7 = 0 mod 3
  - x1 + x2 - x3 + x4 - x6 + x8 = 0 mod 3
  - x1 - x2 + x3 + x5 - x6 + x9 = 0 mod 3
  - x1 - x2 + x4 - x5 + x6 + x10 = 0 mod 3
  - x1 - x3 - x4 + x5 + x6 + x11 = 0 mod 3
