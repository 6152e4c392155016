// Making, copying and destroying runs of elements in raw storage.

proc _hasDefault(type T) param {
  if __typeKind(T) != "record" then return __isDefaultInitializable(T);
  else if isArrayType(T) then return _hasDefault(T.eltType);
  else return isDomainType(T) || __isDefaultInitializable(T);
}

proc _defaultsToZero(type T) param {
  if _isShaped(T) || isDomainType(T) then return false;
  else return __isZeroDefault(T);
}

inline proc _initializeDefault(type T, elements: __ptr(T), i: int, const ref eltShape: _shape) {
  __moveInit(elements[i], _buildShaped(T, eltShape));
}

proc _initializeDefaults(type T, elements: __ptr(T), count: int, const ref eltShape: _shape) {
  // Rows of an array of arrays would contend for their one domain.
  if count < _parallelGrain || _isShaped(T) {
    for i in __count(0, count, 1) do _initializeDefault(T, elements, i, eltShape);
  } else {
    forall i in 0..<count do _initializeDefault(T, elements, i, eltShape);
  }
}

proc _defaultElements(type T, count: int, const ref eltShape: _shape): __ptr(T) {
  if _defaultsToZero(T) {
    return _allocateZeroed(T, count);
  } else {
    const elements = _allocate(T, count);
    _initializeDefaults(T, elements, count, eltShape);
    return elements;
  }
}

inline proc _deinitializeElements(elements, count: int) {
  if __needsDeinit(elements.eltType) then
    for i in __count(0, count, 1) do __deinit(elements[i]);
}

proc _checkCopyable(type T) {
  if __typeKind(T) == "class" then
    if __classManager(T) == "owned" && !__isNilable(T) then
      compilerError("cannot copy an array of non-nilable '", T: string, "'");
}

/* Copies bytes between runs that may overlap, using several tasks for long ones. */
proc _copyBytes(target: __ptr(uint(8)), source: __ptr(uint(8)), size: int) {
  const distance = _magnitude(__reinterpret(target, int) - __reinterpret(source, int));
  if size < 32 * _parallelGrain || distance < size {
    _moveElements(target, source, size);
  } else {
    const tasks = _taskCountFor(size / _parallelGrain);
    coforall task in 0..<tasks {
      const (start, length) = _blockOf(size, task, tasks);
      _moveElements(__offset(target, start), __offset(source, start), length);
    }
  }
}

inline proc _copyPlainElements(target, source, count: int) {
  _copyBytes(_bytePointer(target), _bytePointer(source), count * __sizeOf(target.eltType));
}
