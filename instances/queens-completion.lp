% For streams: complete the given queens to a placement of n.
#const n = 8.
#external given(1..n,1..n).

{ queen(R,1..n) } = 1 :- R = 1..n.
:- C = 1..n, #count { R : queen(R,C) } != 1.
:- D = 2..2*n,   #count { R : queen(R,D-R) } > 1.
:- D = 1-n..n-1, #count { R : queen(R,R-D) } > 1.
:- given(R,C), not queen(R,C).
