verdict: member
format: imp-certificate/1
polynomial: "p^2 - 2*p*q + q^2 + x*z + a*b - b*c + r - x + 1/2*z - 3/2"
solvers: [minority, dual-discriminator, horn]
order: grlex
basis: reduced
terms:
- {h: "1", g: "p^2 - p", by: cases, from: [1]}
- {h: "-2", g: "p*q - 1/2*p - 1/2*q - 1/2*r + 1/2", by: signs, from: [1, 2, L1, 4]}
- {h: "1", g: "q^2 - q", by: cases, from: [2]}
- {h: "1", g: "x*z - x + 1/2*z - 1/2", by: cases, from: [5, 6]}
- {h: "1", g: "a*b - b*c", by: cases, from: [L2, L3, 9, 10, 11]}
remainder: "0"
lemmas:
- {id: L1, clause: [r!=-1/2], by: cases, from: [3]}
- {id: L2, clause: [a!=-1/2], by: cases, from: [7]}
- {id: L3, clause: [b!=-1/2], by: cases, from: [8]}
