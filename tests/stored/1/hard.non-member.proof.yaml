verdict: non-member
format: imp-certificate/1
polynomial: "x1*x3"
solvers: [general]
order: grlex
basis: local
witness: {x1: 1, x2: 1, x3: 1, x4: 1, x5: 1, x6: 1, x7: 1}
value: "1"
