name: a full adder
variables: [s, cout, u, v, t, a, b, cin]
constraints:
  - t = a xor b
  - s = t xor cin
  - u = (a and b)
  - v = (t and cin)
  - cout = (u or v)
