% For streams: partner units for two rows of n rooms. Each room is a zone, and each door between two has a sensor.
% A unit serves two zones and two sensors and has two partners. A zone reaches its sensors on its unit or a partner.
#const n = 4.
zone(room(1..2,1..n)).
door(room(R,C),room(R,C+1)) :- zone(room(R,C)), C < n.
door(room(1,C),room(2,C))   :- C = 1..n.
sensor(door(A,B)) :- door(A,B).
watches((A;B),door(A,B)) :- door(A,B).
unit(1..(3*n-1)/2).

#external off(Z) : zone(Z).
#external off(S) : sensor(S).

{ serves(U,Z) : unit(U) } = 1 :- zone(Z), not off(Z).
{ serves(U,S) : unit(U) } = 1 :- sensor(S), not off(S).
:- unit(U), #count { Z : serves(U,Z), zone(Z) } > 2.
:- unit(U), #count { S : serves(U,S), sensor(S) } > 2.

partners(U,V) :- serves(U,Z), watches(Z,S), serves(V,S), U != V.
partners(V,U) :- partners(U,V).
:- unit(U), #count { V : partners(U,V) } > 2.

#show off/1. #show serves/2.
