// The check that `--warn-unstable` adds to a record formal whose intent allows either a copy or a reference.

private extern proc text_hash(text: __ptr(uint(8)), size: int): uint;

proc __fingerprint(const ref formal): uint do
  return text_hash(_bytePointer(__addressOf(formal)), __sizeOf(formal.type));

proc __checkUnchanged(const ref formal, fingerprint: uint, name: string) {
  if __fingerprint(formal) != fingerprint then
    warning("the argument '", name, "' was changed indirectly during the call, which is unstable; ",
            "give it the intent 'const ref' or 'const in'");
}
