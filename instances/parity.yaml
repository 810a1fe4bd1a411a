# The example in the appendix of Bharathi and Mastrolilli's paper. Its basis has 13 elements.
name: Two parity equations
variables: 5
constraints:
  - x1 xor x3 xor x4 = 0
  - x2 xor x3 xor x5 = 1
