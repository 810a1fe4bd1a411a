name: start days for building a house
domain: 0..9
variables: [dig, walls, plumbing, roof, paint]
constraints:
  - dig + 2 <= walls
  - dig + 2 <= plumbing
  - walls + 3 <= roof
  - plumbing - walls <= 1
  - paint >= max(roof + 1, plumbing + 2)
