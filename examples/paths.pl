% The paths across a grid, counted by listing them. No list is made, and the paths from each point are counted once.
%
% Try: rrvm examples/paths.pl -e 'paths(50, N)'
%  ==> N = 100891344545564193334812497256

paths(Size, Count) :- findall(Moves, path(Size, Size, Moves), Paths), length(Paths, Count).

path(0, 0, []).
path(X, Y, [left|Moves]) :- X > 0, X1 is X-1, path(X1, Y, Moves).
path(X, Y, [down|Moves]) :- Y > 0, Y1 is Y-1, path(X, Y1, Moves).
