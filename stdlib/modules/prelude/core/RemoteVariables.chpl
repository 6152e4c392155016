// The storage of a variable that is declared with `on`.

// The variable's value on the heap, before its type is known.
@byRef
record _boxContents {
  var address: __ptr(uint(8));

  proc ref fill(in value): void {
    const place = _allocate(value.type, 1);
    __moveInit(place[0], value);
    address = _bytePointer(place);
  }

  proc const boxed(type T) do return new _box(T, __reinterpret(address, __ptr(T)));
}

record _box {
  type T;
  var place: __ptr(T);

  inline proc const value() ref do return __deref(place);

  proc deinit() {
    on __deref(place) {
      __deinit(__deref(place));
      _free(place);
    }
  }
}
