% Betweenness: order n items so that in each of m pseudo-random triples, the middle item lies between the other two.
#const n = 20. #const m = 18.
triple(A,B,C) :- I = 1..m, A = (I*I*131 + I*17) \ 1009 \ n, B = (I*I*I \ 1013 * 71 + I*29) \ 1013 \ n,
                 C = (I*I*37 + I*577) \ 1019 \ n, A != B, B != C, A != C.

{ rising(A,B,C) } :- triple(A,B,C).
#edge (A,B) : rising(A,B,C).
#edge (B,C) : rising(A,B,C).
#edge (C,B) : triple(A,B,C), not rising(A,B,C).
#edge (B,A) : triple(A,B,C), not rising(A,B,C).

#show rising/3.
