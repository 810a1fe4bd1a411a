verdict: non-member
format: imp-certificate/1
polynomial: "s1 + s2 + w - 1"
solvers: [minority, general]
order: grlex
basis: local
witness: {b1: 0, b2: 1, b3: 1, b4: 0, b5: 0, b6: 0, b7: 0, b8: 0, b9: 0, b10: 0, b11: 0, b12: 0, s1: 1, s2: -1, s3: 1, s4: -1, s5: -1, s6: -1, s7: -1, s8: -1, s9: -1, s10: -1, s11: -1, s12: -1, w: 2, p1: 1, p2: 2, p3: 3, p4: 4, p5: 5}
value: "1"
