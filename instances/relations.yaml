# The running example of Bharathi and Mastrolilli's paper. Both relations are closed under the
# dual discriminator. Together they force x = 2 and z = 1, and leave y free.
name: A ternary and a binary relation
domain: [0, 1, 2]
variables: [x, y, z]
relations:
  R1: [[0, 1, 1], [2, 0, 2], [2, 2, 1], [2, 0, 1], [2, 1, 1]]
  R2: [[1, 1], [2, 1]]
constraints:
  - R1(x, y, z)
  - R2(x, z)
