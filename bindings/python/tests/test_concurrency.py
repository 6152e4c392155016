import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import chplvm

SPINNERS = """
    extern proc started();
    proc spin() { var n = 0; while n >= 0 do n = (n + 1) % 7; }
    proc serially() { started(); spin(); }
    proc inParallel() { started(); forall 1..4 do spin(); }
    proc asleep() { use Time; started(); sleep(1000); }
    proc fine() do return 1;
"""


def test_python_runs_during_a_call():
    flags = np.zeros(2, np.int64)
    m = chplvm.load(
        "use Time; proc f(ref A: [] int) { A[0] = 1; while A[1] == 0 do sleep(0.001); }", time_limit=60
    )
    with ThreadPoolExecutor() as pool:
        call = pool.submit(m.f, flags)
        while flags[0] == 0 and not call.done():
            pass
        flags[1] = 1
        assert call.result() is None


def test_threads_that_share_a_vm_take_turns():
    m = chplvm.load("var count = 0; proc bump() { count += 1; return count; }")
    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(lambda _: m.bump(), range(500))) == list(range(1, 501))


def test_another_thread_or_a_time_limit_stops_a_run():
    started = threading.Event()
    vm = chplvm.VM(externs={"started": started.set})
    m = vm.load(SPINNERS)
    assert not vm.interrupt()
    with ThreadPoolExecutor() as pool:
        call = pool.submit(m.inParallel)
        assert started.wait(60) and vm.interrupt()
        assert call.exception().kind == "interrupted"
    vm.time_limit = 0.05
    with pytest.raises(chplvm.ChapelError) as caught:
        m.spin()
    assert caught.value.kind == "time_limit"


def press_ctrl_c_soon():
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()


@pytest.fixture
def m():
    """A shell starts a background job with the signal ignored."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield chplvm.load(SPINNERS, externs={"started": press_ctrl_c_soon}, time_limit=60)
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("name", ["serially", "inParallel", "asleep"])
def test_ctrl_c_raises_keyboard_interrupt(m, name):
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            getattr(m, name)()
        assert m.fine() == 1


def test_ctrl_c_runs_the_program_s_own_handler(m):
    seen = []
    signal.signal(signal.SIGINT, lambda number, _: seen.append(number))
    with pytest.raises(chplvm.ChapelError) as caught:
        m.serially()
    assert (caught.value.kind, seen) == ("interrupted", [signal.SIGINT])


def test_chapel_cannot_catch_keyboard_interrupt():
    def pressed():
        raise KeyboardInterrupt

    vm = chplvm.VM(externs={"pressed": pressed}, time_limit=60)
    with pytest.raises(KeyboardInterrupt):
        vm.eval("extern proc pressed() throws; while true do try { pressed(); } catch { }")


def run_script(script):
    return subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=True
    ).stdout


def test_a_forked_child_needs_a_vm_of_its_own():
    script = """if True:
        import chplvm, os
        source = "proc f() do return + reduce [i in 1..100000] i;"
        m = chplvm.load(source)
        m.f()
        if os.fork() == 0:
            try:
                m.f()
            except RuntimeError as error:
                print("fork" in str(error), chplvm.load(source).f())
        else:
            print(os.wait()[1], m.f())
    """
    assert run_script(script) == "True 5000050000\n0 5000050000\n"


def test_python_exits_while_a_daemon_thread_is_in_a_call():
    script = """if True:
        import chplvm, threading
        started = threading.Event()
        vm = chplvm.VM(externs={"started": started.set})
        source = "extern proc started(); while true do started();"
        threading.Thread(target=vm.eval, args=[source], daemon=True).start()
        print(started.wait())
    """
    assert run_script(script) == "True\n"
