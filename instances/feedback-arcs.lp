% Feedback arc set: can dropping k arcs make a pseudo-random graph on n nodes acyclic?
#const n = 12. #const k = 9. #const density = 35.
arc(U,V) :- U = 1..n, V = 1..n, U != V, (U*U*V*131 + V*V*71 + U*977) \ 1009 \ 100 < density.

{ drop(U,V) : arc(U,V) } k.
#edge (U,V) : arc(U,V), not drop(U,V).

#show drop/2.
