/* Part of `IO`: bytes, bits and numbers in binary. */

public use IOBinarySerializer;

private extern proc read_raw(channel: __ptr(uint(8)), target: __ptr(uint(8)), size: int, ref count: int): int;
private extern proc read_bits(channel: __ptr(uint(8)), count: int, ref value: uint): int;
private extern proc channel_write_bits(channel: __ptr(uint(8)), value: uint, count: int): int;
private extern proc reorder_bytes(start: __ptr(uint(8)), size: int, big: bool);

/* The order of a number's bytes: this machine's, the most significant first, or the least. */
enum endianness { native = 0, big = 1, little = 2 }

/* Converts between this machine's byte order and `endian`. The parts of a complex number stay in order. */
private inline proc reorder(ref x, endian: endianness) {
  if endian != endianness.native {
    const start = _bytePointer(__addressOf(x)), big = endian == endianness.big;
    if __typeKind(x.type) == "complex" {
      const half = __sizeOf(x.type) / 2;
      reorder_bytes(start, half, big);
      reorder_bytes(__offset(start, half), half, big);
    } else {
      reorder_bytes(start, __sizeOf(x.type), big);
    }
  }
}

/* Writes the bytes of a number, of an array of numbers, or of text. */
proc const fileWriter.writeBinary(const data, endian: endianness = endianness.native): void throws
    where _isBoolOrNumber(data.type) {
  var value = data;
  reorder(value, endian);
  this._writeRaw(_bytePointer(__addressOf(value)), __sizeOf(value.type));
}

proc const fileWriter.writeBinary(const data, endian: endianness = endianness.native): void throws
    where isArray(data) {
  for element in data do this.writeBinary(element, endian);
}

proc const fileWriter.writeBinary(const s: string, size: int = s.size): void throws {
  this.writeString(s, size);
}

proc const fileWriter.writeBinary(const b: bytes, size: int = b.size): void throws {
  this.writeBytes(b, size);
}

/* Writes `numBytes` bytes from a C pointer. */
proc const fileWriter.writeBinary(ptr, numBytes: int): void throws where __typeKind(ptr.type) == "pointer" {
  this._writeRaw(_bytePointer(ptr), numBytes);
}

/* Writes the first `size` codepoints. */
proc const fileWriter.writeString(const s: string, size: int = s.size): void throws {
  if size < 0 || size > s.size then throw new IllegalArgumentError("size", "must be from 0 to the string's size");
  this._writeRaw(s.buff, s._byteOffset(size));
}

/* Writes the first `size` bytes. */
proc const fileWriter.writeBytes(const b: bytes, size: int = b.size): void throws {
  if size < 0 || size > b.size then throw new IllegalArgumentError("size", "must be from 0 to the number of bytes");
  this._writeRaw(b.buff, size);
}

/* Writes one byte. */
proc const fileWriter.writeByte(byte: uint(8)): void throws {
  this.writeBinary(byte);
}

/* Writes one codepoint in UTF-8. */
proc const fileWriter.writeCodepoint(codepoint: int): void throws {
  this.writeLiteral(codepointToString(codepoint));
}

/* Writes a newline. */
proc const fileWriter.writeNewline(): void throws {
  this.writeLiteral("\n");
}

/* Writes the low `numBits` bits of `x`, the most significant first. */
proc const fileWriter.writeBits(x: integral, numBits: int): void throws {
  checkBitCount(x.type, numBits);
  const status = channel_write_bits(this._settled(), x: uint, numBits);
  if status != 0 then _throwWriteError(this._channel, status, "in fileWriter.writeBits");
}

private proc checkBitCount(type t, numBits: int): void throws {
  if numBits < 0 || numBits > __bitWidth(t) then
    throw new IllegalArgumentError("numBits", "must be from 0 to the width of " + (t: string));
}

/* Reads the bytes of a number. False at the end of the file. */
proc const fileReader.readBinary(ref data, endian: endianness = endianness.native): bool throws
    where _isBoolOrNumber(data.type) {
  if data.type == bool {
    var byte: uint(8);
    if !this.readBinary(byte) then return false;
    data = byte != 0;
  } else {
    var value: data.type, count = 0;
    const size = __sizeOf(data.type);
    const status = read_raw(this._channel, _bytePointer(__addressOf(value)), size, count);
    if !_wasRead(this._channel, status, "in fileReader.readBinary") then return false;
    if count < size then _throwReadError(this._channel, _earlyEndStatus, "in fileReader.readBinary");
    reorder(value, endian);
    data = value;
  }
  return true;
}

/* Reads up to `maxBytes` bytes to a C pointer, and gives how many there were. */
proc const fileReader.readBinary(ptr, maxBytes: int): int throws where __typeKind(ptr.type) == "pointer" {
  var count = 0;
  _wasRead(this._channel, read_raw(this._channel, _bytePointer(ptr), maxBytes, count), "in fileReader.readBinary");
  return count;
}

/* Fills an array, and gives how many elements were read. */
proc const fileReader.readBinary(ref data, endian: endianness = endianness.native): int throws
    where isArray(data) {
  var count = 0;
  for element in data {
    if !this.readBinary(element, endian) then break;
    count += 1;
  }
  return count;
}

proc const fileReader.readBinary(ref s: string, maxSize: int): bool throws {
  return this.readString(s, maxSize);
}

proc const fileReader.readBinary(ref b: bytes, maxSize: int): bool throws {
  return this.readBytes(b, maxSize);
}

/* Reads one byte. At the end of the file, gives false or throws an `EofError`. */
proc const fileReader.readByte(ref byte: uint(8)): bool throws {
  return this.readBinary(byte);
}

proc const fileReader.readByte(): uint(8) throws {
  var byte: uint(8);
  if !this.readBinary(byte) then _throwReadError(this._channel, _endStatus, "in fileReader.readByte");
  return byte;
}

/* Reads `numBits` bits, the most significant first. */
proc const fileReader.readBits(ref x: integral, numBits: int): bool throws {
  checkBitCount(x.type, numBits);
  var bits = 0: uint;
  if !_wasRead(this._channel, read_bits(this._channel, numBits, bits), "in fileReader.readBits") then return false;
  x = bits: x.type;
  return true;
}

proc const fileReader.readBits(type resultType, numBits: int): resultType throws {
  var x: resultType;
  if !this.readBits(x, numBits) then _throwReadError(this._channel, _endStatus, "in fileReader.readBits");
  return x;
}
