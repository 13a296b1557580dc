% The structure of a Bayesian network on n variables: each takes at most two parents, and the parents form no cycle.
% A formula stands in for the scores that data would give. More parents tend to fit better.
#const n = 6.
variable(1..n).
misfit(V,none,100)                                 :- variable(V).
misfit(V,one(P),60 + (V*31 + P*P*17) \ 37)         :- variable(V), variable(P), P != V.
misfit(V,two(P,Q),30 + (V*V*13 + P*41 + Q*Q*7) \ 61) :- variable(V), variable(P), variable(Q), P < Q, P != V, Q != V.

{ parents(V,S) : misfit(V,S,_) } = 1 :- variable(V).
arrow(P,V) :- parents(V,(one(P); two(P,_); two(_,P))).
#edge (P,V) : arrow(P,V).

#minimize { M,V : parents(V,S), misfit(V,S,M) }.
#show arrow/2.
