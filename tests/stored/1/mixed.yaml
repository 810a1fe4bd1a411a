name: Every constraint form
description: One part for each tractable solver.
domain: [-1/2, 0, 1]
variables: [p, q, r, x, y, z, a, b, c]
relations:
  Next: [[-1/2, 0], [0, 1], [1, -1/2]]
constraints:
  - p in {0, 1}
  - q != -1/2
  - r >= 0
  - {xor: [p, q, r], equals: 1}
  - {relation: Next, scope: [x, y]}
  - y = 0 or z = 1
  - {scope: [a], tuples: [[0], [1]]}
  - b*b = b
  - c in {0, 1}
  - {clause: [-a, -b, c]}
  - not c or a
