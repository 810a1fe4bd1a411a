# The Hamming code of length 7: check k covers the positions whose k-th binary digit is 1.
name: Hamming (7, 4) code
variables: 7
constraints:
  - {xor: [x1, x3, x5, x7], equals: 0}
  - {xor: [x2, x3, x6, x7], equals: 0}
  - {xor: [x4, x5, x6, x7], equals: 0}
