// Older spellings of the routines that make strings and bytes from buffers.

@deprecated("createStringWithNewBuffer is deprecated: use string.createCopyingBuffer")
proc createStringWithNewBuffer(x, length: int = _cLength(x), size: int = length + 1,
                               policy: decodePolicy = decodePolicy.strict): string throws
    where x.type != string {
  return string.createCopyingBuffer(x, length, size, policy);
}

@deprecated("createStringWithNewBuffer is deprecated: copy the string")
proc createStringWithNewBuffer(x: string): string do return x;

@deprecated("createStringWithBorrowedBuffer is deprecated: use string.createBorrowingBuffer")
proc createStringWithBorrowedBuffer(x, length: int = _cLength(x), size: int = length + 1): string throws
    where x.type != string {
  return string.createBorrowingBuffer(x, length, size);
}

@deprecated("createStringWithBorrowedBuffer is deprecated: use string.createBorrowingBuffer")
proc createStringWithBorrowedBuffer(const ref x: string): string do return string.createBorrowingBuffer(x);

@deprecated("createStringWithOwnedBuffer is deprecated: use string.createAdoptingBuffer")
proc createStringWithOwnedBuffer(x, length: int = _cLength(x), size: int = length + 1): string throws {
  return string.createAdoptingBuffer(x, length, size);
}

@deprecated("createBytesWithNewBuffer is deprecated: use bytes.createCopyingBuffer")
proc createBytesWithNewBuffer(x, length: int = _cLength(x), size: int = length + 1): bytes do
  return bytes.createCopyingBuffer(x, length, size);

@deprecated("createBytesWithBorrowedBuffer is deprecated: use bytes.createBorrowingBuffer")
proc createBytesWithBorrowedBuffer(x, length: int = _cLength(x), size: int = length + 1): bytes do
  return bytes.createBorrowingBuffer(x, length, size);

@deprecated("createBytesWithOwnedBuffer is deprecated: use bytes.createAdoptingBuffer")
proc createBytesWithOwnedBuffer(x, length: int = _cLength(x), size: int = length + 1): bytes do
  return bytes.createAdoptingBuffer(x, length, size);
