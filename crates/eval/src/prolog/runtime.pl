% The rest is the same for every grammar.
%
% A value is a number, a string, true, false, a list, tuple(List), term(Name, List), or
% map(SortedPairs). Each is also an expression for itself. An expression with no value fails.

main :-
    set_stream(user_output, encoding(utf8)),
    forall(input(Text, Goal, Results), answer(Text, Goal, Results)).

answer(Text, Goal, Results) :-
    show(Text, Shown),
    format("input ~w~n", [Shown]),
    (   solve(Goal), ground(Results)
    ->  forall(member(Name-Value, Results), (show(Value, It), format("~w = ~w~n", [Name, It])))
    ;   writeln("no answer")
    ).

% Gives each assignment of the relational attributes in turn.
solve(Goal) :-
    b_setval(domains, []),
    call(Goal),
    b_getval(domains, Reversed),
    reverse(Reversed, Domains),
    maplist(choose, Domains).

domain(Value, Expression) :-
    (   Expression = range(A, B)
    ->  eval([A, B], [From, To]), Domain = range(From, To)
    ;   eval(Expression, Set), members(Set, Domain)
    ),
    when(ground(Value), choose(Value-Domain)),
    b_getval(domains, Domains),
    b_setval(domains, [Value-Domain|Domains]).

choose(Value-range(From, To)) :- !, (var(Value) -> true ; integer(Value)), between(From, To, Value).
choose(Value-Values) :- ground(Value) -> memberchk(Value, Values) ; member(Value, Values).

members(map(Pairs), Keys) :- !, pairs_keys(Pairs, Keys).
members(List, Members) :- is_list(List), predsort(order, List, Members).

define(Value, Expression) :- when(ground(Expression), eval(Expression, Value)).

holds(Expression) :- define(true, Expression).

eval(Expression, Value) :- value(Expression, Result), !, Value = Result.

value(X, X) :- (number(X) ; string(X) ; X == true ; X == false), !.
value(List, Values) :- is_list(List), !, maplist(eval, List, Values).
value(tuple(List), tuple(Values)) :- !, eval(List, Values).
value(term(Name, List), term(Name, Values)) :- !, eval(List, Values).
value(map(Entries), map(Pairs)) :- !, maplist(entry, Entries, All), foldl(insert, All, [], Pairs).
value(lexeme(Text), Value) :- !, (decimal(Text, Value) -> true ; Value = Text).
value(if(Test, A, B), Value) :- !, eval(Test, Truth), (Truth == true -> eval(A, Value) ; Truth == false, eval(B, Value)).
value(and(A, B), Value) :- !, value(if(A, not(not(B)), false), Value).
value(or(A, B), Value) :- !, eval(A, X), (memberchk(X, [true, false]) -> value(if(X, true, not(not(B))), Value) ; value(join(X, B), Value)).
value(apply(Name, List), Value) :- !, eval(List, Values), function(Name, Values, Body), eval(Body, Value).
value(builtin(Name, List), Value) :- !, eval(List, Values), builtin(Name, Values, Value).
value(Operation, Value) :- Operation =.. [Sign|List], eval(List, Values), operate(Sign, Values, Value).

entry(A-B, Key-Value) :- eval([A, B], [Key, Value]).

insert(Pair, [], [Pair]).
insert(Key-Value, [Other-Old|Rest], Pairs) :-
    order(Order, Key, Other),
    (   Order == (<) -> Pairs = [Key-Value, Other-Old|Rest]
    ;   Order == (=) -> Pairs = [Key-Value|Rest]
    ;   insert(Key-Value, Rest, Later), Pairs = [Other-Old|Later]
    ).

operate(not, [true], false).
operate(not, [false], true).
operate(minus, [A], Value) :- number(A), Value is -A.
operate(Sign, [A, B], Value) :- number(A), number(B), arithmetic(Sign, A, B, Value).
operate(+, [A, B], Value) :- joined(A, B, Value).
operate(join, [A, B], Value) :- joined(A, B, Value).
operate(join, [A, B], Value) :- once((sequence(A, B) ; sequence(B, A))), !, as_list(A, S), as_list(B, T), append(S, T, Value).
operate(join, [A, B], Value) :- once((select(X, [A, B], [Y]), string(X), (number(Y) ; Y = term(_, _)))), plain(A, S), plain(B, T), joined(S, T, Value).
operate(index, [A, Key], Value) :- element(A, Key, Value).
operate(in, [A, B], Truth) :- B = map(_), truth(element(B, A, _), Truth).
operate(in, [A, B], Truth) :- (is_list(B) -> List = B ; B = tuple(List)), truth(memberchk(A, List), Truth).
operate(in, [A, B], Truth) :- string(A), string(B), truth(sub_string(B, _, _, _, A), Truth).
operate(Sign, [A, B], Truth) :- memberchk(Sign, [==, \==]), truth(call(Sign, A, B), Truth).
operate(Sign, [A, B], Truth) :-
    memberchk(Sign-Orders, [(<)-[<], (=<)-[<, =], (>)-[>], (>=)-[>, =]]),
    key(A, Type-X), key(B, Type-Y), compare(Order, X, Y), truth(memberchk(Order, Orders), Truth).

truth(Goal, Truth) :- call(Goal) -> Truth = true ; Truth = false.

arithmetic(+, A, B, Value) :- Value is A + B.
arithmetic(-, A, B, Value) :- Value is A - B.
arithmetic(*, A, B, Value) :- Value is A * B.
arithmetic(/, A, B, Value) :- B =\= 0, Value is A rdiv B.
arithmetic(div, A, B, Value) :- B =\= 0, Value is floor(A rdiv B).
arithmetic(mod, A, B, Value) :- B =\= 0, Value is A - B * floor(A rdiv B).
arithmetic(^, A, B, Value) :- integer(B), (B >= 0 -> Value is A ^ B ; A =\= 0, Value is 1 rdiv (A ^ (-B))).
arithmetic(range, A, B, List) :- integer(A), integer(B), findall(It, between(A, B, It), List).

sequence(term(_, _), term(_, _)).
sequence(A, B) :- is_list(A), (string(B) ; B = term(_, _)).
sequence("", term(_, [_|_])).

as_list(A, List) :- (is_list(A) -> List = A ; A == "" -> List = [] ; List = [A]).

joined(A, B, Value) :- string(A), string(B), string_concat(A, B, Value).
joined(A, B, Value) :- is_list(A), is_list(B), append(A, B, Value).
joined(map(A), map(B), map(Pairs)) :- foldl(insert, B, A, Pairs).

parts(List, List) :- is_list(List).
parts(tuple(List), List).
parts(term(_, List), List).
parts(Text, List) :- string(Text), string_chars(Text, Chars), maplist(atom_string, Chars, List).

element(map(Pairs), Key, Value) :- !, memberchk(Key-Value, Pairs).
element(Holder, Index, Value) :- integer(Index), Index >= 0, parts(Holder, List), nth0(Index, List, Value).

builtin(abs, [A], Value) :- number(A), Value is abs(A).
builtin(floor, [A], Value) :- number(A), Value is floor(A).
builtin(functor, [A], Text) :- A = term(Name, _) -> atom_string(Name, Text) ; Text = "".
builtin(get, [A, Key, Default], Value) :- element(A, Key, Found) -> Value = Found ; Value = Default.
builtin(keys, [map(Pairs)], Keys) :- pairs_keys(Pairs, Keys).
builtin(values, [map(Pairs)], Values) :- pairs_values(Pairs, Values).
builtin(len, [A], Length) :- (A = map(List) -> true ; parts(A, List)), length(List, Length).
builtin(max, All, Value) :- sorted(All, Sorted), last(Sorted, Value).
builtin(min, All, Value) :- sorted(All, [Value|_]).
builtin(number, [A], Value) :- number(A) -> Value = A ; string(A), decimal(A, Value).
builtin(put, [map(Old), Key, Value], map(Pairs)) :- insert(Key-Value, Old, Pairs).
builtin(slice, [A, From, To], Value) :-
    parts(A, List),
    findall(It, (nth0(Index, List, It), Index >= From, Index < To), Kept),
    (string(A) -> concatenated(Kept, Value) ; Value = Kept).
builtin(str, [A], Text) :- plain(A, Text).

sorted(All, Sorted) :- (All = [List], is_list(List) -> true ; List = All), predsort(order, List, Sorted).

order(Order, A, B) :- key(A, X), key(B, Y), compare(Order, X, Y).

key(X, 0-X) :- atom(X), X \== [], !.
key(X, 1-X) :- number(X), !.
key(X, 2-Codes) :- string(X), !, string_codes(X, Codes).
key(X, 3-Keys) :- is_list(X), !, maplist(key, X, Keys).
key(tuple(X), 4-Key) :- key(X, Key).
key(term(Name, X), 5-(Codes-Key)) :- atom_codes(Name, Codes), key(X, Key).
key(map(Pairs), 6-Key) :- findall([A, B], member(A-B, Pairs), All), key(All, Key).

decimal(Text, Value) :- string_codes(Text, Codes), phrase(decimal(Value), Codes), !.

decimal(Value) -->
    sign(Sign), digits(Whole), ("." -> digits(Decimals) ; {Decimals = []}),
    (("e" ; "E") -> sign(Way), digits([D|Ds]), {number_codes(Power, [D|Ds])} ; {Way = 1, Power = 0}),
    {   append(Whole, Decimals, [First|Rest]), number_codes(Digits, [First|Rest]), length(Decimals, Places),
        Scale is Way * Power - Places, arithmetic(^, 10, Scale, Unit), Value is Sign * Digits * Unit
    }.

sign(Sign) --> "-" -> {Sign = -1} ; "+" -> {Sign = 1} ; {Sign = 1}.

digits([D|Ds]) --> [D], {between(0'0, 0'9, D)}, !, digits(Ds).
digits([]) --> [].

plain(Value, Text) :- string(Value) -> Text = Value ; show(Value, Text).

concatenated(List, Text) :- atomic_list_concat(List, Atom), atom_string(Atom, Text).

show(X, Text) :- string(X), !, string_chars(X, Chars), maplist(escape, Chars, All), between_signs("\"", All, "", "\"", Text).
show(X, Text) :- is_list(X), !, show_all("[", X, "]", Text).
show(tuple(X), Text) :- !, (X = [_] -> End = ",)" ; End = ")"), show_all("(", X, End, Text).
show(term(Name, []), Text) :- !, atom_string(Name, Text).
show(term(Name, X), Text) :- !, string_concat(Name, "(", Start), show_all(Start, X, ")", Text).
show(map(Pairs), Text) :- !, (forall(member(_-It, Pairs), It == tuple([])) -> pairs_keys(Pairs, All) ; All = Pairs), show_all("{", All, "}", Text).
show(Key-Value, Text) :- !, show(Key, A), show(Value, B), concatenated([A, ": ", B], Text).
show(X, Text) :- \+ integer(X), rational(X, Above, Below), !,
    (   between(1, 30, Places), 10 ^ Places mod Below =:= 0
    ->  format(string(Text), "~*f", [Places, X])
    ;   concatenated([Above, "/", Below], Text)
    ).
show(X, Text) :- concatenated([X], Text).

show_all(Start, Values, End, Text) :- maplist(show, Values, All), between_signs(Start, All, ", ", End, Text).

between_signs(Start, All, Separator, End, Text) :-
    atomic_list_concat(All, Separator, Inside), concatenated([Start, Inside, End], Text).

escape(Char, Text) :-
    memberchk(Char-Escaped, ['\n'-"\\n", '\t'-"\\t", '\r'-"\\r", '"'-"\\\"", '\\'-"\\\\"]) -> Text = Escaped ; Text = Char.
