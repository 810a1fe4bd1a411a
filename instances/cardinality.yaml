name: three out of eight
variables: [x1..x8]
constraints:
  - x1 + ... + x8 = 3
