% Where the default dialect and the standard differ.

text("ab").

%= R is 4/2 ==> [2]
%= R is 2**3 ==> [8]
%= text(R) ==> ["ab"]
%= clause(text(_),R) ==> [true]

%@ iso
%= R is 4/2 ==> [2.0]
%= R is 2**3 ==> [8.0]
%= text(R) ==> [[97,98]]
%= clause(text(_),R) ==> permission_error(access,private_procedure,text/1)
