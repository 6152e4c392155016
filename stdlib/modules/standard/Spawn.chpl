/* The older name of `Subprocess`. */

public use Subprocess;
public import OS.POSIX.{SIGABRT, SIGALRM, SIGBUS, SIGCHLD, SIGCONT, SIGFPE, SIGHUP, SIGILL, SIGINT, SIGKILL, SIGPIPE,
                        SIGQUIT, SIGSEGV, SIGSTOP, SIGTERM, SIGTRAP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGUSR1,
                        SIGUSR2, SIGXCPU, SIGXFSZ};
