verdict: member
format: imp-certificate/1
polynomial: "x7 - 1"
solvers: [general]
order: grlex
basis: local
terms:
- {h: "1", g: "x7 - 1", by: cases, from: [L16]}
remainder: "0"
lemmas:
- {id: L1, xor: [x4, x5, x6, x7, "#1"], equals: 0, by: define, from: []}
- {id: L2, xor: [x1, x2, x3, "#1"], equals: 1, by: sum, from: [1, L1]}
- {id: L3, clause: [x2=0, x3=0, "#1=0"], by: cases, from: [L2, 2]}
- {id: L4, clause: [x2=1, x3=0, "#1=0"], by: cases, from: [L2, 2]}
- {id: L5, clause: [x3=0, "#1=0"], by: cases, from: [L3, L4]}
- {id: L6, clause: [x4=1, x5=1, x7=1, "#1=0"], by: cases, from: [4, L1]}
- {id: L7, clause: [x4=1, x5=0, x7=1, "#1=0"], by: cases, from: [4, L1]}
- {id: L8, clause: [x4=1, x7=1, "#1=0"], by: cases, from: [L6, L7]}
- {id: L9, clause: [x7=1, "#1=0"], by: cases, from: [L5, L8, 3]}
- {id: L10, clause: [x1=0, x3=1, "#1=1"], by: cases, from: [L2, 2]}
- {id: L11, clause: [x1=1, x3=1, "#1=1"], by: cases, from: [L2, 2]}
- {id: L12, clause: [x3=1, "#1=1"], by: cases, from: [L10, L11]}
- {id: L13, clause: [x5=0, x7=1], by: cases, from: [4, L9, L1, L12, 3]}
- {id: L14, clause: [x4=0, x5=1, x7=1, "#1=1"], by: cases, from: [4, L1]}
- {id: L15, clause: [x7=1], by: cases, from: [L9, L13, L12, L14, 3]}
- {id: L16, scope: [x7], tuples: [[1]], by: cases, from: [L15]}
