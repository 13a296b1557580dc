% A job shop. Each job has steps that follow each other, and each step takes one machine for some time.
% step(Job, Number, Machine, Duration)
step(a, 1, saw, 5).    step(a, 2, drill, 4).  step(a, 3, lathe, 7).  step(a, 4, paint, 3).
step(b, 1, drill, 6).  step(b, 2, saw, 3).    step(b, 3, paint, 8).  step(b, 4, lathe, 4).
step(c, 1, lathe, 4).  step(c, 2, saw, 8).    step(c, 3, drill, 5).  step(c, 4, paint, 4).
step(d, 1, saw, 4).    step(d, 2, lathe, 6).  step(d, 3, paint, 5).  step(d, 4, drill, 7).
step(e, 1, drill, 3).  step(e, 2, lathe, 5).  step(e, 3, saw, 6).    step(e, 4, paint, 6).

% The variable (J,N) is the time at which a step starts.
&diff { 0 - (J,1) } <= 0 :- step(J,1,_,_).
&diff { (J,N) - (J,N+1) } <= -D :- step(J,N,_,D), step(J,N+1,_,_).
&diff { (J,N) - makespan } <= -D :- step(J,N,_,D).

% Of two steps on one machine, one ends before the other starts.
1 { before((J,N),(K,O),D); before((K,O),(J,N),E) } 1 :- step(J,N,M,D), step(K,O,M,E), J < K.
&diff { S - T } <= -D :- before(S,T,D).

#show step/4.
