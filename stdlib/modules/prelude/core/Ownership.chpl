// Handing objects between `unmanaged`, `owned` and `shared`.

/* Makes an `owned` value the one owner of an `owned` or `unmanaged` object. */
proc type (owned).adopt(in obj) do return adoptAs("owned", obj);

/* Makes a `shared` value the first owner of an `owned` or `unmanaged` object. */
proc type (shared).adopt(in obj) do return adoptAs("shared", obj);

private proc adoptAs(param manager: string, ref obj) {
  param source = if __typeKind(obj.type) == "class" then __classManager(obj.type) else "";
  if source != "owned" && source != "unmanaged" then
    compilerError("cannot adopt a value of type ", obj.type: string, ": it must be owned or unmanaged");
  const address = _disown(obj);
  if manager == "owned" {
    return __reinterpret(address, obj.type: owned);
  } else {
    if address != nil then __strongCount(__reinterpret(address, borrowed RootClass)) = 1;
    return __reinterpret(address, obj.type: shared);
  }
}

// Empties `obj` and returns its object, which the caller must delete.
proc type (owned).release(ref obj) {
  if !isOwnedClassType(obj.type) then compilerError("cannot release a value of type ", obj.type: string);
  return __reinterpret(_disown(obj), obj.type: unmanaged);
}

// Older spellings. A class's own methods of these names come first.

@lastResort
@deprecated("'create' is deprecated; use 'adopt'")
proc type (owned).create(in obj) do return adoptAs("owned", obj);

@lastResort
@deprecated("'create' is deprecated; use 'adopt'")
proc type (shared).create(in obj) {
  if isSharedClassType(obj.type) then return obj;
  else return adoptAs("shared", obj);
}

private proc reset(ref x) {
  var replaced = __take(x);
  __moveInit(x, __zeroed(x.type));
}

@lastResort
@deprecated("'clear' is deprecated; assign 'nil'")
proc ref (owned class?).clear() do reset(this);

@lastResort
@deprecated("'clear' is deprecated; assign 'nil'")
proc ref (shared class?).clear() do reset(this);

@lastResort
@deprecated("'retain' is deprecated; assign the result of 'owned.adopt'")
proc ref (owned class?).retain(in obj) {
  this = adoptAs("owned", obj);
}

@lastResort
@deprecated("'retain' is deprecated; assign the result of 'shared.adopt'")
proc ref (shared class?).retain(in obj) {
  this = adoptAs("shared", obj);
}

@lastResort
@deprecated("'x.release()' is deprecated; use 'owned.release(x)'")
proc ref (owned class?).release() {
  return __reinterpret(_disown(this), this.type: unmanaged);
}
