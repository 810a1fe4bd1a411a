# Three-colouring has no tractable polymorphism, so this needs the general solver (the extra [sat]).
name: Three-colouring a wheel with four spokes
domain: [0, 1, 2]
variables: [a, b, c, d, hub]
constraints:
  - a != b
  - b != c
  - c != d
  - d != a
  - hub != a
  - hub != b
  - hub != c
  - hub != d
