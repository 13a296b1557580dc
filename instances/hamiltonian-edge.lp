% The same cycles as hamiltonian.lp, by acyclicity: once the arc into node 1 is left out, no cycle may remain.
#const n = 7.
node(1..n).

{ next(U,V) : node(V), V != U } = 1 :- node(U).
:- node(V), #count { U : next(U,V) } != 1.

#edge (U,V) : next(U,V), V != 1.

#show next/2.
