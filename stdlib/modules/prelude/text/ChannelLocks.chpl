// The lock of a reader or writer, which the task that holds it may take again.

private extern proc channel_try_lock(channel: __ptr(uint(8))): bool;
private extern proc channel_unlock(channel: __ptr(uint(8)));
private extern proc task_yield();

inline proc _lockChannel(channel: __ptr(uint(8))) {
  while !channel_try_lock(channel) do task_yield();
}

inline proc _unlockChannel(channel: __ptr(uint(8))) {
  channel_unlock(channel);
}
