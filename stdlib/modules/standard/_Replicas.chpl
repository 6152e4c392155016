// Descriptors that have a copy on every locale, so that using them takes no communication.

/* This locale's copy. */
inline proc nearest(copies) ref do return __deref(__replica(copies, here.id));

/* Gives every other locale the bits of this locale's copy. Only one copy is ever deinitialised. */
proc publish(copies) {
  const own = __replica(copies, here.id);
  for id in 0..<numLocales do
    if id != here.id then _moveElements(__replica(copies, id), own, 1);
}

/* Copies of a value on every locale. */
proc replicate(in value) {
  const copies = __allocateReplicas(value.type);
  __moveInit(nearest(copies), value);
  publish(copies);
  return copies;
}

proc discard(copies) {
  __deinit(nearest(copies));
  __freeReplicas(copies);
}
