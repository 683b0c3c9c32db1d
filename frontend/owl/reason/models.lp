% The models of an ontology over a finite set of nodes, with flaws where that set falls short.
%
% Every model of the ontology shows up as an answer set, and an answer set without a flaw is a model. Two nodes
% may stand for one element of a model, unless they are distinct/2: then the later one was free to be the earlier.
% Classes, roles, demands, axioms and nodes are numbers. The role -R is the inverse of R.

% What is given (a name, a literal or a probe) is its own node, or an earlier one.
has_alternative(S) :- may_be(S, _).
at(S, S) :- given(S), not has_alternative(S).
1 { at(S, S); at(S, Y) : may_be(S, Y) } 1 :- given(S), has_alternative(S).
node(X) :- at(_, X).
:- at(S, Y), S != Y, node(S).
broken(K, X) :- different(K, S), at(S, X), S != X, #count { T : different(K, T), at(T, X) } > 1.

stated(S, C) :- type_of(S, T), type_has(T, C).
in(X, anything) :- node(X).
in(X, C) :- stated(S, C), at(S, X).
in(X, C) :- case(K), supposed(K, S, C), at(S, X).
edge(X, R, Y) :- stated(S, R, T), at(S, X), at(T, Y).
edge(X, R, Y) :- case(K), supposed(K, S, R, T), at(S, X), at(T, Y).

% Classes.
in(X, B) :- in(X, A), subclass(A, B).
in(X, C) :- in(X, A), intersection(A, B, C), in(X, B), not barred(C).
:- in(X, A), intersection(A, B, C), in(X, B), barred(C).
barred(C) :- clash(C, _), not lenient.
offers(Y, R, C) :- in(Y, F), lookup(R, F, C).
in(X, C) :- link(X, R, Y), offers(Y, R, C).
in(X, C) :- link(X, R, X), loop_test(R, C).
made(X, K) :- stated(X, B), branch(K, B).
1 { in(X, B) : branch(K, B) } :- in(X, A), choice(A, K), not made(X, K).
broken(K, X) :- in(X, C), clash(C, K).
flaw(unread(C)) :- in(X, C), unread(C), real(X).
:- in(X, C), unread(C), not real(X).

% Roles.
link(X, S, Y) :- edge(X, R, Y), above(R, S).
link(Y, S, X) :- edge(X, R, Y), above(-R, S).
edge(X, R, Z) :- link(X, P, Y), chain(P, Q, R, _), link(Y, Q, Z).
edge(X, R, X) :- in(X, A), loop(A, R), not rim(X).
edge(X, R, Y) :- in(X, A), has_value(A, R, S), at(S, Y), not rim(X).
broken(K, X) :- link(X, R, Y), disjoint(R, S, K), link(X, S, Y).

% Each witness of a demand has a slot. Where no child was grown for it, it is left open, or takes a stand-in or an
% ancestor. Stand-ins come in layers, so that a cycle among them can be longer than two.
slot(X, D, 1..N) :- in(X, A), needs(A, D), demand(D, _, _, N), not rim(X), not met(X, D).
grown(X, D, I) :- child(X, D, I, _).
next_layer(X, 0) :- real(X).
next_layer(stand_in(D, I, L), (L + 1) \ M) :- demand(D, _, _, N), I = 1..N, layers(M), L = 0..M - 1.
fill(X, D, I, V) :- slot(X, D, I), child(X, D, I, V), not has_alternative(V).
1 { fill(X, D, I, V); fill(X, D, I, Y) : may_be(V, Y) } 1 :- slot(X, D, I), child(X, D, I, V), has_alternative(V).
1 { flaw(open(X, D, I)); fill(X, D, I, stand_in(D, I, 0)); fill(X, D, I, Y) : ancestor(X, Y), not of_data(D) } 1 :-
    slot(X, D, I), real(X), not grown(X, D, I).
fill(X, D, I, stand_in(D, I, L)) :- slot(X, D, I), not real(X), next_layer(X, L).
:- fill(X, D, I, Y), child(X, D, I, V), Y != V, node(V).
:- fill(X, D, I, Y), fill(X, D, J, Y), I < J.
node(Y) :- fill(_, _, _, Y).
edge(X, R, Y) :- fill(X, D, _, Y), demand(D, R, _, _).
in(Y, F) :- fill(_, D, _, Y), demand(D, _, F, _).
in(Y, thing) :- fill(_, D, _, Y), not of_data(D).

% Equality and counting can rule an answer set out only among distinct nodes.
equal(X, Y, K) :- in(X, N), nominal(N, S, K), at(S, Y), X != Y.
broken(K, X) :- equal(X, Y, K), distinct(X, Y).
flaw(equal(X, Y)) :- equal(X, Y, _), not distinct(X, Y), real(X), real(Y).
:- equal(X, _, _), not real(X).
:- equal(_, Y, _), not real(Y).
counted(X, L, Y) :- in(X, A), limit(L, A, R, F, _, _), link(X, R, Y), in(Y, F).
may_count(X, L) :- counted(X, L, _).
over(X, L) :- may_count(X, L), limit(L, _, _, _, N, _), #count { Y : counted(X, L, Y) } > N.
has_apart(X, L) :- apart(X, L, _).
broken(K, X) :- has_apart(X, L), limit(L, _, _, _, N, K), #count { Y : counted(X, L, Y), apart(X, L, Y) } > N.
flaw(over(X, L, Y)) :- over(X, L), counted(X, L, Y), real(X), real(Y).
:- over(X, _), not real(X).
:- over(X, L), counted(X, L, Y), not real(Y).

% An invented value lies in a region. If that has few values, it must be one of those literals.
value(Y) :- child(_, D, _, Y), of_data(D).
value(stand_in(D, I, L)) :- next_layer(stand_in(D, I, L), _), of_data(D).
1 { like(V, G) : region(G), not pinned(V, G) } 1 :- node(V), value(V), not inexhaustive.
{ like(V, G) : region(G), not pinned(V, G) } 1 :- node(V), value(V), inexhaustive.
flaw(wild) :- node(V), value(V), inexhaustive, not like(V, _).
in(V, C) :- like(V, G), region_has(G, C).
broken(K, V) :- like(V, G), in(V, H), ranged(H, K), region_lacks(G, H).
flaw(listed(V, G)) :- like(V, G), listed(G), real(V).
:- like(V, G), listed(G), not real(V).
flaw(crowded) :- room(G, N), #count { V : like(V, G) } > N.
broken(K, X) :- in(X, H), ranged(H, K), outside(X, H).
flaw(wild) :- in(X, H), unsure(X, H).
flaw(wild) :- in(X, H), ranged(H, _), in(X, thing), not stated(X, H).

% Of a name on the rim, only some links are here. It stays as the least model has it.
flaw(touched(X)) :- rim(X), in(X, C), not stated(X, C).
flaw(touched(X)) :- rim(X), edge(X, R, Y), not stated(X, R, Y).
flaw(touched(X)) :- rim(X), edge(Y, R, X), not stated(Y, R, X).
flaw(touched(X)) :- rim(X), counted(X, L, Y), limit(L, _, _, F, _, _), not stated(Y, F).

% What the variables of a key or a SWRL rule can take.
bindable(X) :- at(S, X), named(S).
bindable(X) :- node(X), value(X).

% To find an axiom to blame, a broken one is only a flaw.
:- broken(_, _), not lenient.
flaw(broken(K, X)) :- broken(K, X), lenient.

% The goals are what the least model lacks. An engine derives the known links, but never sees the hub.
known(X, S, Y) :- stated(X, R, Y), above(R, S), not to_hub(R).
known(Y, S, X) :- stated(X, R, Y), above(-R, S), not to_hub(R).
known(X, S, Z) :- known(X, P, Y), chain(P, Q, R, regular), known(Y, Q, Z), above(R, S).
known(Z, S, X) :- known(X, P, Y), chain(P, Q, R, regular), known(Y, Q, Z), above(-R, S).
holds(member(S, C)) :- subject(S), at(S, X), in(X, C), asked_class(C), not stated(S, C).
holds(link(S, R, T)) :- link(X, R, Y), asked_role(R), at(S, X), subject(S), at(T, Y), subject(T), not known(S, R, T).
holds(same(S, T)) :- asked_same, at(S, X), at(T, X), S < T.
goal(G) :- holds(G), not narrowed.
goal(G) :- holds(G), doubted(G).
