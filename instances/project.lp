% A project whose tasks share workers and a crane. Run it by: dagasp project.lp

% task(Name, Days, Workers, Cranes)
task(dig,     3, 3, 0).  task(base,  4, 2, 1).  task(drains, 2, 2, 0).  task(walls, 6, 3, 1).
task(garage,  4, 2, 1).  task(roof,  3, 2, 1).  task(wiring, 3, 1, 0).  task(pipes, 4, 2, 0).
task(plaster, 3, 3, 0).  task(drive, 5, 2, 0).

after(base, dig).      after(drains, dig).   after(walls, base).     after(garage, base).
after(roof, walls).    after(wiring, walls). after(pipes, walls).    after(pipes, drains).
after(plaster, roof).  after(plaster, wiring). after(plaster, pipes). after(drive, garage).

#const workers = 4.

&dom { 0..100 } = start(T) :- task(T,_,_,_).
&dom { 0..100 } = end.

&sum { start(U); D } <= start(T) :- after(T,U), task(U,D,_,_).
&sum { start(T); D } <= end :- task(T,D,_,_).

% A fifth worker may be hired.
{ hire }.
&sum { workers; 1 : hire } = crew.

&cumulative { start(T)@D@W : task(T,D,W,_) } <= crew.
&disjoint { start(T)@D : task(T,D,_,1) }.

&minimize { 100*end; 250 : hire }.

#show hire/0.
&show { start/1; end }.
