// Names that older programs use, though Chapel never documented them.

@deprecated("'_to_unmanaged' is not part of Chapel; cast to 'unmanaged'")
inline proc _to_unmanaged(x) do return x: unmanaged;

@deprecated("'_to_unmanaged' is not part of Chapel; cast to 'unmanaged'")
proc _to_unmanaged(type t) type do return t: unmanaged;

@deprecated("'_to_borrowed' is not part of Chapel; use 'borrow()'")
inline proc _to_borrowed(x) do return x.borrow();

@deprecated("'_to_borrowed' is not part of Chapel; cast to 'borrowed'")
proc _to_borrowed(type t) type do return t: borrowed;

@deprecated("'bitsPerByte' is not part of Chapel; write 8")
param bitsPerByte = 8;
