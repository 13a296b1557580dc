% Chordal networks: can k more links make a grid of w by h nodes chordal?
% A graph is chordal exactly if its links can be directed without a cycle so that each node's parents are all linked.
#const w = 3. #const h = 3. #const k = 5.
node((X,Y)) :- X = 1..w, Y = 1..h.
given((X,Y),(X+1,Y); (X,Y),(X,Y+1)) :- node((X,Y)).
link(U,V) :- given(U,V), node(V).

{ extra(U,V) : node(U), node(V), U < V, not given(U,V) } k.
link(U,V) :- extra(U,V).

{ parent(U,V); parent(V,U) } = 1 :- link(U,V).
#edge (U,V) : parent(U,V).
:- parent(U,W), parent(V,W), U < V, not link(U,V).

#show extra/2.
