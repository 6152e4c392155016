// What every union can do besides hold a field.

/* The position of the active field, counted from 0, or -1 if no field has been set. */
inline proc const (union).getActiveIndex(): int do return __activeField(this);

/* Calls the procedure at the active field's position with that field. */
proc const (union).visit(procedures...?count) {
  if count != __numFields(this.type) then
    compilerError("visit takes one procedure for each of the union's ", __numFields(this.type): string, " fields");
  for param i in 0..<count do
    if __activeField(this) == i then procedures(i)(__field(this, i));
}

/* Calls `procedure` with the active field, if there is one. */
proc const (union).visitOne(procedure) {
  for param i in 0..<__numFields(this.type) do
    if __activeField(this) == i then procedure(__field(this, i));
}
