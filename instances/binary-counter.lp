% The family P_n of Pajunen and Janhunen's Proposition 3: 2^n levels of cost, with 2^(n-1) answer sets on each.
% The bits a spell the cost. The lowest bit of b tells whether, on the higher bits, a is at least b.
#const n = 10.
bit(1..n).

a(I) :- bit(I), not zero_a(I).    zero_a(I) :- bit(I), not a(I).
b(I) :- bit(I), not zero_b(I).    zero_b(I) :- bit(I), not b(I).

less(I) :- zero_a(I), b(I).
less(I) :- a(I), b(I), less(I+1).
less(I) :- zero_a(I), zero_b(I), less(I+1).
:- b(1), less(2).
:- zero_b(1), not less(2).

#minimize { 2**(I-1),I : a(I) }.
#show a/1. #show b/1.
