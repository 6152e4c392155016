/* Divides a bounded range into chunks, as when sharing work among tasks. There are never more chunks
   than indices. */

/* Where the indices go that do not divide evenly: spread throughout (`Thru`); packed into the leading
   chunks, which leaves the last one short (`Pack`); or one each to the leading chunks (`Mod`). */
enum RemElems { Thru, Pack, Mod }

private proc chunkCount(size: int, numChunks: integral): int {
  if numChunks < 1 then halt("the number of chunks must be positive");
  return __min(size, numChunks: int);
}

// The position at which chunk `i` starts.
private proc chunkStart(size: int, count: int, i: int, remPol: RemElems): int {
  if i >= count then return size;
  const (share, remainder) = (size / count, size % count);
  select remPol {
    when RemElems.Thru do return i * share + (i * remainder + count - 1) / count;
    when RemElems.Pack do return __min(size, i * (share + (remainder > 0): int));
    otherwise do return i * share + __min(i, remainder);
  }
}

private proc positionsOf(r, numChunks: integral, i: int, remPol: RemElems): (int, int) {
  const count = chunkCount(r.size, numChunks);
  if i < 0 || i >= count then return (1, 1);
  return (chunkStart(r.size, count, i, remPol), chunkStart(r.size, count, i + 1, remPol));
}

/* Yields the chunks, as ranges with the stride of `r`. */
iter chunks(r: range(?), numChunks: integral, remPol: RemElems = RemElems.Thru) {
  for i in 0..<chunkCount(r.size, numChunks) do yield chunk(r, numChunks, i, remPol);
}

/* Chunk number `idx`, counting from zero. A number with no chunk gives an empty range. */
proc chunk(r: range(?), numChunks: integral, idx: integral, remPol: RemElems = RemElems.Thru) {
  const (first, end) = positionsOf(r, numChunks, idx: int, remPol);
  const part = (r # __min(end, r.size)) # (first - end);
  var empty: part.type;
  return if first < end then part else empty;
}

/* Yields the first and last position of each chunk, counting from zero. */
iter chunksOrder(r: range(?), numChunks: integral, remPol: RemElems = RemElems.Thru) {
  for i in 0..<chunkCount(r.size, numChunks) do yield chunkOrder(r, numChunks, i, remPol);
}

/* The first and last position of chunk number `idx`. */
proc chunkOrder(r: range(?), numChunks: integral, idx: integral, remPol: RemElems = RemElems.Thru) {
  const (first, end) = positionsOf(r, numChunks, idx: int, remPol);
  return (first: r.idxType, (end - 1): r.idxType);
}
