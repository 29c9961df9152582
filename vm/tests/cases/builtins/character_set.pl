% The codes that name a character.

%= atom_codes(A,[955]), atom_length(A,R) ==> [1]
%= current_prolog_flag(max_char_code,R) ==> [1114111]
%@ iso
%= atom_codes(A,[955]), atom_length(A,R) ==> [1]
%= current_prolog_flag(max_char_code,R) ==> [1114111]
%= char_code(R,0x110000) ==> representation_error(character_code)
%= set_prolog_flag(max_char_code,0x10FFFF), atom_codes(A,[955]), atom_length(A,R) ==> [1]
