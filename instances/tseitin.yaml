# A Tseitin formula on the complete graph with vertices a, b, c and d: one variable for each edge,
# and at each vertex the edges add up to its charge. The total charge is even, so it has solutions.
name: Tseitin formula with even charge
variables: [ab, ac, ad, bc, bd, cd]
constraints:
  - ab xor ac xor ad = 1
  - ab xor bc xor bd = 1
  - ac xor bc xor cd = 0
  - ad xor bd xor cd = 0
