variables:
  b1..b12: [0, 1]
  s1..s12: [-1, 1]
  w: 0..12
  p1..p5: 1..5
constraints:
  - w = b1 + ... + b12
  - 1 <= sum(i*b[i], i=1..12) <= 5
  - s1*...*s12 = 1
  - s3*...*s12 = -1
  - alldifferent(p1..p5)
