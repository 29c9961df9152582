% Directed graphs, as ordered lists of Vertex-Neighbours with ordered neighbours.
%: vertices_edges_to_ugraph/3 vertices/2 edges/2 neighbours/3 neighbors/3 add_vertices/3 del_vertices/3
%: add_edges/3 del_edges/3 ugraph_union/3 transpose_ugraph/2 reachable/3 transitive_closure/2 top_sort/2

vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted),
    pairs_keys_values(Sorted, Sources, Targets),
    ord_union([Vertices, Sources, Targets], All),
    group_pairs_by_key(Sorted, Groups),
    '$graph_rows'(All, Groups, Graph).

'$graph_rows'([], _, []).
'$graph_rows'([Vertex|Vertices], Groups, [Vertex-Neighbours|Rows]) :-
    (   Groups = [Source-Targets|Later], Source == Vertex
    ->  Neighbours = Targets
    ;   Neighbours = [], Later = Groups
    ),
    '$graph_rows'(Vertices, Later, Rows).

vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

edges(Graph, Edges) :- foldl('$row_edges', Graph, Edges, []).

'$row_edges'(Source-Targets, Edges, Rest) :- foldl('$one_edge'(Source), Targets, Edges, Rest).

'$one_edge'(Source, Target, [Source-Target|Rest], Rest).

neighbours(Vertex, [Source-Targets|Rows], Neighbours) :-
    ( Source == Vertex -> Neighbours = Targets ; neighbours(Vertex, Rows, Neighbours) ).

neighbors(Vertex, Graph, Neighbours) :- neighbours(Vertex, Graph, Neighbours).

add_vertices(Graph, Vertices, Larger) :- '$graph_add'(Graph, Vertices, [], Larger).

add_edges(Graph, Edges, Larger) :- '$graph_add'(Graph, [], Edges, Larger).

ugraph_union(A, B, Union) :- vertices(B, Vertices), edges(B, Edges), '$graph_add'(A, Vertices, Edges, Union).

'$graph_add'(Graph, NewVertices, NewEdges, Larger) :-
    vertices(Graph, Vertices),
    edges(Graph, Edges),
    append(NewVertices, Vertices, AllVertices),
    append(NewEdges, Edges, AllEdges),
    vertices_edges_to_ugraph(AllVertices, AllEdges, Larger).

del_vertices(Graph, Vertices, Smaller) :-
    sort(Vertices, Gone),
    convlist('$row_without'(Gone), Graph, Smaller).

'$row_without'(Gone, Source-Targets, Source-Kept) :-
    \+ ord_memberchk(Source, Gone),
    ord_subtract(Targets, Gone, Kept).

del_edges(Graph, Edges, Smaller) :-
    sort(Edges, Gone),
    vertices(Graph, Vertices),
    edges(Graph, All),
    ord_subtract(All, Gone, Kept),
    vertices_edges_to_ugraph(Vertices, Kept, Smaller).

transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices),
    edges(Graph, Edges),
    transpose_pairs(Edges, Reversed),
    vertices_edges_to_ugraph(Vertices, Reversed, Transposed).

reachable(Vertex, Graph, Reached) :-
    ord_list_to_assoc(Graph, Rows),
    '$row_closure'(Rows, Vertex-[Vertex], _-Reached).

transitive_closure(Graph, Closure) :-
    ord_list_to_assoc(Graph, Rows),
    maplist('$row_closure'(Rows), Graph, Closure).

'$row_closure'(Rows, Source-Targets, Source-Reached) :-
    empty_assoc(None),
    foldl('$graph_visit'(Rows), Targets, None, Seen),
    assoc_to_keys(Seen, Reached).

'$graph_visit'(Rows, Vertex, Before, After) :-
    (   get_assoc(Vertex, Before, _)
    ->  After = Before
    ;   get_assoc(Vertex, Rows, Targets),
        put_assoc(Vertex, Before, [], Seen),
        foldl('$graph_visit'(Rows), Targets, Seen, After)
    ).

% Takes a vertex once no edge into it is left. Fails if the graph has a cycle.
top_sort(Graph, Sorted) :-
    transpose_ugraph(Graph, Incoming),
    maplist('$in_degree', Incoming, Degrees),
    convlist('$graph_source', Degrees, Ready),
    ord_list_to_assoc(Graph, Rows),
    ord_list_to_assoc(Degrees, Counts),
    '$top_sort'(Ready, Rows, Counts, Order),
    same_length(Order, Graph),
    Sorted = Order.

'$in_degree'(Vertex-Sources, Vertex-Degree) :- length(Sources, Degree).

'$graph_source'(Vertex-0, Vertex).

'$top_sort'([], _, _, []).
'$top_sort'([Vertex|Ready], Rows, Counts, [Vertex|Order]) :-
    get_assoc(Vertex, Rows, Targets),
    foldl('$drop_edge', Targets, Counts-Ready, Fewer-Next),
    '$top_sort'(Next, Rows, Fewer, Order).

'$drop_edge'(Target, Counts-Ready, Fewer-Next) :-
    get_assoc(Target, Counts, Count, Fewer, Left),
    Left is Count-1,
    ( Left =:= 0 -> Next = [Target|Ready] ; Next = Ready ).
