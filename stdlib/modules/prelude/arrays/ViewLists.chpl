// How an array knows the views of its elements, which must move when those do.

record _viewList {
  var first: unmanaged _BaseArray?;
  var mutex: _mutex;
}

/* A list in a cache line of its own. */
record _taskViewList {
  var list: _viewList;
  var padding: 14*int;
}

private param taskListCount = 16;
/* How many views an array makes beside another before it gives tasks lists of their own. */
private param crowdedViews = 1024;

/* Tasks that take a slice in every iteration would otherwise fight over one lock. */
private proc spreadViews(owner: borrowed _BaseArray) {
  const lists = _allocateZeroed(_taskViewList, taskListCount);
  atomicFence();
  owner.taskViews = lists;
}

proc _addView(owner: borrowed _BaseArray, view: unmanaged _BaseArray) {
  const lists = owner.taskViews;
  view.listedIn = if lists == nil then __addressOf(owner.views)
                  else __addressOf(lists[_taskId(): int & (taskListCount - 1)].list);
  ref list = __deref(view.listedIn);
  list.mutex.lock();
  view.nextView = list.first;
  if list.first != nil then list.first!.previousView = view;
  list.first = view;
  // Each list of a remote array would cost messages when its elements move.
  const isCrowding = !__check("remoteData") && lists == nil && view.nextView != nil;
  if isCrowding then owner.crowding += 1;
  const isCrowded = isCrowding && owner.crowding == crowdedViews;
  list.mutex.unlock();
  if isCrowded then spreadViews(owner);
}

proc _removeView(view: unmanaged _BaseArray) {
  ref list = __deref(view.listedIn);
  list.mutex.lock();
  if view.nextView != nil then view.nextView!.previousView = view.previousView;
  if view.previousView != nil then view.previousView!.nextView = view.nextView;
  else list.first = view.nextView;
  list.mutex.unlock();
}

private proc moveListed(const ref list: _viewList, old: _grid, isGone: bool) {
  if list.first == nil then return;
  list.mutex.lock();
  var view = list.first;
  while view != nil {
    view!.followOwner(old, isGone);
    view = view!.nextView;
  }
  list.mutex.unlock();
}

proc _moveViews(owner: borrowed _BaseArray, old: _grid, isGone: bool) {
  moveListed(owner.views, old, isGone);
  if owner.taskViews != nil then
    for i in __count(0, taskListCount, 1) do moveListed(owner.taskViews[i].list, old, isGone);
}
