verdict: non-member
format: imp-certificate/1
polynomial: "p*x*y"
solvers: [minority, dual-discriminator, horn]
order: grlex
basis: reduced
terms:
- {h: p, g: "x*y + 2/7*x - 1/7*y + 1/7", by: cases, from: [L1]}
remainder: "-2/7*p*x + 1/7*p*y - 1/7*p"
witness: {p: 1, q: 0, r: 0, x: 1, "y": "-1/2", z: 1, a: 0, b: 0, c: 0}
value: "-1/2"
lemmas:
- {id: L1, scope: [x, "y"], tuples: [["-1/2", 0], [0, 1], [1, "-1/2"]], by: cases, from: [5]}
