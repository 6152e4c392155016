//! The signatures of the C library's common functions.
//!
//! Programs declare these loosely, as in `extern proc atoi(s): int`, and count on C's own prototypes to
//! convert the values. With this table that needs no header.

use crate::signature::{Scalar, Signature};

pub struct Prototype {
    pub signature: Signature,
    pub is_variadic: bool,
    pub is_pure: bool,
}

/// A result and its parameters: `v`oid, `i`nt, `u`nsigned, `l`ong, `p`ointer or `size_t`, `d`ouble, and
/// `z` for a complex double. A dot stands for `...`.
type Code = &'static str;

/// Each also has a form for `float`, whose name ends in `f`.
const PURE_MATH: &[(Code, &str)] = &[
    (
        "d d",
        "acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp10 exp2 expm1 fabs floor j0 j1 log \
         log10 log1p log2 logb round sin sinh sqrt tan tanh tgamma trunc y0 y1",
    ),
    ("d dd", "atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder"),
    ("d ddd", "fma"),
    ("d di", "ldexp scalbn"),
    ("d id", "jn yn"),
    ("i d", "ilogb isinf isnan"),
    ("l d", "llround lround"),
    ("d z", "cabs carg cimag creal"),
    (
        "z z",
        "cacos cacosh casin casinh catan catanh ccos ccosh cexp clog conj cproj csin csinh csqrt ctan ctanh",
    ),
    ("z zz", "cpow"),
];

/// These write memory, or depend on the rounding mode.
const OTHER_MATH: &[(Code, &str)] =
    &[("d d", "lgamma nearbyint rint"), ("l d", "llrint lrint"), ("d dp", "frexp modf"), ("d ddp", "remquo")];

const OTHERS: &[(Code, &str)] = &[
    ("v ", "abort sync tzset"),
    ("v i", "_Exit _exit exit"),
    ("v u", "srand srandom"),
    ("v l", "srand48"),
    ("v p", "clearerr free perror rewind"),
    ("v pppp", "qsort"),
    ("d ", "drand48"),
    ("d p", "atof erand48"),
    ("d pp", "strtod"),
    ("d ll", "difftime"),
    ("i ", "fork getchar getpagesize getpid getppid pause rand sched_getcpu sched_yield"),
    ("u ", "getegid geteuid getgid getuid"),
    ("u u", "alarm htonl ntohl sleep umask"),
    (
        "i i",
        "abs close dup ffs fsync isalnum isalpha isatty isblank iscntrl isdigit isgraph islower isprint ispunct \
         isspace isupper isxdigit putchar raise tolower toupper",
    ),
    ("i u", "usleep"),
    ("i ii", "dup2 kill"),
    (
        "i p",
        "atexit atoi chdir closedir fclose feof ferror fflush fgetc fileno getc mkstemp pclose pipe putenv puts \
         rand_r remove rmdir system uname unlink unsetenv wait",
    ),
    ("i ip", "clock_getres clock_gettime fputc fstat getrlimit getrusage putc setrlimit ungetc"),
    (
        "i pp",
        "fputs gethostname gettimeofday link lstat munmap nanosleep rename stat strcasecmp strcmp strcoll symlink",
    ),
    ("i pi", "access"),
    ("i pu", "chmod creat mkdir"),
    ("i ipi", "waitpid"),
    ("i ppi", "setenv"),
    ("i ppp", "bcmp memcmp posix_memalign strncasecmp strncmp"),
    ("i pli", "fseek fseeko"),
    ("i ppip", "setvbuf"),
    ("i p.", "printf scanf"),
    ("i pp.", "asprintf execl execlp fprintf fscanf sprintf sscanf"),
    ("i ppp.", "snprintf"),
    ("i ip.", "dprintf ioctl"),
    ("i ii.", "fcntl"),
    ("i pi.", "open"),
    ("l ", "clock lrand48 mrand48 random"),
    ("l i", "sysconf"),
    ("l l", "labs llabs"),
    ("l p", "atol atoll ftell mktime time"),
    ("l ppi", "strtol strtoll"),
    ("l ipp", "read write"),
    ("l ili", "lseek"),
    ("p i", "strerror"),
    ("p p", "getenv malloc strdup strlen"),
    ("p pi", "strchr strrchr"),
    ("p pp", "aligned_alloc calloc fopen popen realloc strcat strcpy strnlen strstr"),
    ("p pip", "fgets memchr memset"),
    ("p ppi", "strtoul strtoull"),
    ("p ppp", "memcpy memmove strncat strncpy"),
    ("p pppp", "fread fwrite strftime"),
];

pub fn find(name: &str) -> Option<Prototype> {
    let look_up = |table: &[(Code, &str)], name: &str| {
        table.iter().find(|(_, names)| names.split_whitespace().any(|own| own == name)).map(|&(code, _)| code)
    };
    let forms = [Some((name, 64)), name.strip_suffix('f').map(|name| (name, 32))];
    let math = forms.into_iter().flatten().find_map(|(name, bits)| {
        let pure = look_up(PURE_MATH, name).map(|code| decode(code, bits, true));
        pure.or_else(|| look_up(OTHER_MATH, name).map(|code| decode(code, bits, false)))
    });
    look_up(OTHERS, name).map(|code| decode(code, 64, false)).or(math)
}

fn decode(code: Code, bits: u8, is_pure: bool) -> Prototype {
    let mut scalars = code.chars().filter_map(|letter| {
        Some(match letter {
            'v' => Scalar::Void,
            'i' | 'u' => Scalar::Int { bits: 32, signed: letter == 'i' },
            'l' | 'p' => Scalar::Int { bits: 64, signed: letter == 'l' },
            'd' => Scalar::Float { bits },
            'z' => Scalar::Complex { bits },
            _ => return None,
        })
    });
    let result = scalars.next().unwrap_or(Scalar::Void);
    Prototype {
        signature: Signature { params: scalars.collect(), result },
        is_variadic: code.ends_with('.'),
        is_pure,
    }
}
