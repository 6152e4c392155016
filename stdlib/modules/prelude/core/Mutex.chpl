// The library's lock. A task that waits for it gives up its worker.

private extern proc mutex_lock(ref word: int);
private extern proc mutex_unlock(ref word: int);

// Copies start unlocked, and assignment leaves the lock as it is.
@byRef
record _mutex {
  var _word: int;

  proc init() {
    _word = 0;
  }

  proc init=(other: _mutex) {
    _word = 0;
  }

  inline proc const lock() {
    mutex_lock(__mutable(_word));
  }

  inline proc const unlock() {
    mutex_unlock(__mutable(_word));
  }
}

inline operator =(ref lhs: _mutex, const ref rhs: _mutex) {}
