# Lights Out on a 4 by 4 board with every light on. A variable says whether its button is pressed,
# and each light must be toggled an odd number of times. There are 16 ways to win.
name: Lights Out, 4 by 4
constraints:
  - a1 + a2 + b1 = 1 mod 2
  - a1 + a2 + a3 + b2 = 1 mod 2
  - a2 + a3 + a4 + b3 = 1 mod 2
  - a3 + a4 + b4 = 1 mod 2
  - a1 + b1 + b2 + c1 = 1 mod 2
  - a2 + b1 + b2 + b3 + c2 = 1 mod 2
  - a3 + b2 + b3 + b4 + c3 = 1 mod 2
  - a4 + b3 + b4 + c4 = 1 mod 2
  - b1 + c1 + c2 + d1 = 1 mod 2
  - b2 + c1 + c2 + c3 + d2 = 1 mod 2
  - b3 + c2 + c3 + c4 + d3 = 1 mod 2
  - b4 + c3 + c4 + d4 = 1 mod 2
  - c1 + d1 + d2 = 1 mod 2
  - c2 + d1 + d2 + d3 = 1 mod 2
  - c3 + d2 + d3 + d4 = 1 mod 2
  - c4 + d3 + d4 = 1 mod 2
