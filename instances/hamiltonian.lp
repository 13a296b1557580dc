% Hamiltonian cycles of the complete directed graph on n nodes, by reachability. There are (n-1)! of them.
#const n = 7.
node(1..n).

{ next(U,V) : node(V), V != U } = 1 :- node(U).
:- node(V), #count { U : next(U,V) } != 1.

visited(V) :- next(1,V).
visited(V) :- visited(U), next(U,V).
:- node(V), not visited(V).

#show next/2.
