% All directed acyclic graphs on n labelled nodes: 29,281 for n = 5.
#const n = 5.

{ link(U,V) : U = 1..n, V = 1..n, U != V }.
#edge (U,V) : link(U,V).
