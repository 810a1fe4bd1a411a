# Horn clauses have at most one positive literal, and are closed under min.
name: Horn rules
variables: [rain, frost, wet, ice, salt, open]
constraints:
  - not rain or wet
  - not wet or not frost or ice
  - not ice or not open or salt
  - not rain or not salt
