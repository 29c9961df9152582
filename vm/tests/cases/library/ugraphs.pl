g(G) :- vertices_edges_to_ugraph([e], [a-b,a-c,b-d,c-d], G).

%= g(R) ==> [[a-[b,c],b-[d],c-[d],d-[],e-[]]]
%= g(G), edges(G, R) ==> [[a-b,a-c,b-d,c-d]]
%= g(G), neighbours(a, G, R) ==> [[b,c]]
%= g(G), add_edges(G, [e-f], H), del_vertices(H, [b], R) ==> [[a-[c],c-[d],d-[],e-[f],f-[]]]
%= g(G), add_vertices(G, [z], H), del_edges(H, [a-b], R) ==> [[a-[c],b-[d],c-[d],d-[],e-[],z-[]]]
%= g(G), transpose_ugraph(G, R) ==> [[a-[],b-[a],c-[a],d-[b,c],e-[]]]
%= g(G), reachable(b, G, R) ==> [[b,d]]
%= g(G), transitive_closure(G, R) ==> [[a-[b,c,d],b-[d],c-[d],d-[],e-[]]]
%= g(G), top_sort(G, R) ==> [[a,c,b,d,e]]
%= top_sort([a-[b], b-[a]], R) ==> []
