verdict: member
format: imp-certificate/2
polynomial: "x1*x2*x3 + x4^2 - x4"
solvers: [dual-discriminator]
order: grlex
basis: input
degree: 3
terms:
- {h: x3, g: "x1*x2", by: cases, from: [1]}
- {h: "1", g: "x4^2 - x4", by: cases, from: []}
remainder: "0"
