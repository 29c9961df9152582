% Lists.
%: append/3 member/2

append([], List, List).
append([Item|Front], Back, [Item|List]) :- append(Front, Back, List).

% Looking one cell ahead leaves no choice point after the last item.
member(Item, [First|Rest]) :- '$member'(Rest, Item, First).

'$member'(_, Item, Item).
'$member'([Next|Rest], Item, _) :- '$member'(Rest, Item, Next).
