name: stable sets of a pentagon
description: No two neighbours are both chosen. Degree 2 gives Lovász's bound, √5.
variables: 5
constraints:
  - x1*x2 = 0
  - x2*x3 = 0
  - x3*x4 = 0
  - x4*x5 = 0
  - x5*x1 = 0
