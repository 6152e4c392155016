//! Made-up signatures carry their values to C and back, with a header and without.

use crate::project::Project;
use crate::random::{Random, seeds};

const FUNCTIONS: usize = 25;

/// Chapel's name, C's, and whether it has negative values.
const TYPES: [(&str, &str, bool); 12] = [
    ("bool", "_Bool", false),
    ("int(8)", "int8_t", true),
    ("uint(8)", "uint8_t", false),
    ("int(16)", "int16_t", true),
    ("uint(16)", "uint16_t", false),
    ("int(32)", "int32_t", true),
    ("uint(32)", "uint32_t", false),
    ("int", "int64_t", true),
    ("real(32)", "float", true),
    ("real", "double", true),
    ("complex(64)", "float _Complex", true),
    ("complex", "double _Complex", true),
];

/// One value, as each language writes its type and then the value.
struct Sample {
    chapel: (&'static str, String),
    c: (&'static str, String),
}

fn sample(random: &Random) -> Sample {
    let &(chapel, c, is_signed) = random.pick(&TYPES);
    let number = random.below(200) as i64 - if is_signed { 100 } else { 0 };
    let value =
        if chapel.starts_with("complex") { format!("({number} + 3.0i)") } else { format!("({number})") };
    Sample { chapel: (chapel, format!("{value}: {chapel}")), c: (c, format!("({c}){value}")) }
}

/// `take` checks its arguments, and `give` passes the same ones to a callback. Both then give the result.
fn write_function(number: usize, random: &Random, [chapel, c, header]: &mut [String; 3]) {
    let params: Vec<Sample> = (0..=random.below(20)).map(|_| sample(random)).collect();
    let Sample { chapel: (result, value), c: (c_result, c_value) } = sample(random);
    let list = |separator, each: fn(usize, &Sample) -> String| {
        params.iter().enumerate().map(|(at, param)| each(at, param)).collect::<Vec<_>>().join(separator)
    };
    let formals = list(", ", |at, param| format!("a{at}: {}", param.chapel.0));
    let (args, checks) = (
        list(", ", |_, param| param.chapel.1.clone()),
        list(" && ", |at, param| format!("a{at} == {}", param.chapel.1)),
    );
    *chapel += &format!(
        "extern proc take{number}({formals}): {result};\nextern proc give{number}(f: c_fn_ptr): {result};\n\
         proc back{number}({formals}): {result} {{ agreed += {checks}; return {value}; }}\n\
         assert(take{number}({args}) == {value} && give{number}(c_ptrTo(back{number})) == {value});\n"
    );
    let formals = list(", ", |at, param| format!("{} a{at}", param.c.0));
    let (args, checks) = (
        list(", ", |_, param| param.c.1.clone()),
        list(" && ", |at, param| format!("a{at} == {}", param.c.1)),
    );
    let (take, give) = (
        format!("{c_result} take{number}({formals})"),
        format!("{c_result} give{number}({c_result} (*f)({formals}))"),
    );
    *c += &format!("{take} {{ agreed += {checks}; return {c_value}; }}\n{give} {{ return f({args}); }}\n");
    *header += &format!("{take};\n{give};\n");
}

#[test]
fn values_cross_unchanged() {
    for seed in seeds(0..2) {
        let random = Random::new(seed);
        let mut files = [
            "use CTypes;\nconfig const seed: int;\nextern var agreed: int;\n",
            "#include <stdint.h>\nlong agreed;\n",
            "",
        ]
        .map(String::from);
        (0..FUNCTIONS).for_each(|number| write_function(number, &random, &mut files));
        let [chapel, c, header] = files;
        let project =
            Project::with("main.chpl", chapel + "writeln(agreed);\n").and("made.c", c).and("made.h", header);
        project.tool("cc -O2 -shared -fPIC made.c -o libmade.so");
        for flags in ["--jit=off", "--jit=always", "--jit=off made.h", "--jit=always made.h"] {
            let line = format!("{} -sseed={seed} -L. -lmade {flags} main.chpl", project.cached());
            project.prints(&line, &format!("{}\n", 2 * FUNCTIONS));
        }
    }
}
