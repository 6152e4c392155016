//! Several errors in one run, and none that only follows from another.

use crate::project::Project;

/// Each line that ends in `// wrong` gets one error, and no other line gets any.
#[track_caller]
fn marks_its_errors(source: &str) {
    let outcome =
        Project::with("wrong.chpl", source).run("check --no-warnings --message-format=short wrong.chpl");
    let line_of = |message: &str| message.split(':').nth(1).and_then(|line| line.parse().ok());
    let mut found: Vec<Option<usize>> = outcome.stderr.lines().map(line_of).collect();
    found.sort();
    let marked = source.lines().zip(1..).filter(|(line, _)| line.ends_with("// wrong"));
    let wanted: Vec<_> = marked.map(|(_, number)| Some(number)).collect();
    assert_eq!((outcome.status, found), (Some(1), wanted), "{}", outcome.stderr);
}

#[test]
fn each_statement_routine_and_module_has_its_own_errors() {
    marks_its_errors(
        "module Helper {
           var size: int = 'large'; // wrong
           proc f(x: int) {
             if x > 0 then x = 1; // wrong
             else writeln(x.length); // wrong
             for i in 1..x do f(i, i); // wrong
           }
         }
         module Main {
           use Helper;
           var flag: bool = 2.5; // wrong
           proc main() {
             f(1);
             f(2);
             f('three'); // wrong
           }
         }",
    );
}

#[test]
fn a_faulty_declaration_silences_its_uses() {
    marks_its_errors(
        "var a = 1 + 'one', b = 2; // wrong
         var c = a * b;
         type t = c.type;
         proc takes(x: t) { }
         takes(1);
         var late;
         late = 1.0 & 2.0; // wrong
         writeln(late, c);
         proc typo(x: itn) { } // wrong
         typo(1);
         typo(2);
         proc twice() {
           writeln(missing); // wrong
           writeln(missing);
         }
         twice();
         var last: string = 1; // wrong",
    );
}

#[test]
fn code_that_an_error_guards_is_left_alone() {
    marks_its_errors(
        "proc generic(x) {
           x.first(); // wrong
           x.second();
         }
         proc early() {
           if true then return 1 + 'one'; // wrong
           compilerError('not reached');
         }
         generic(1);
         early();
         compilerError('stop here'); // wrong
         var x: int = 'never looked at';",
    );
}

#[test]
fn the_parser_goes_on_too() {
    marks_its_errors("var a = ; // wrong\nproc f() {\n  writeln(a a); // wrong\n}\nf(; // wrong\n");
}

#[test]
fn there_is_an_end_to_them() {
    for line in ["{ var x: int = 'one'; }\n", "var = 1;\n", "writeln(missing);\n"] {
        let outcome = Project::with("many.chpl", line.repeat(500)).run("--message-format=short many.chpl");
        assert_eq!(outcome.stderr.lines().count(), 50, "{line}");
    }
}
