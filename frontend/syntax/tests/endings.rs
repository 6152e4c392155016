//! Whether text that is being typed is finished.

use chplvm_syntax::{Ending, ending_of};

#[test]
fn each_text_has_its_ending() {
    let cases: [(Ending, &[&str]); 4] = [
        (
            Ending::Closed,
            &[
                "",
                "f();",
                "proc f() { }",
                "var = 1",
                "f())",
                "'open",
                "if a { } else { }",
                "try { } catch { }",
            ],
        ),
        (
            Ending::LacksSemicolon,
            &["1 + 2", "var x = 1 // one", "use List", "for i in r do f(i)", "[1, 2]", "x"],
        ),
        (Ending::MayGoOn, &["if a { }", "if a then f(); else if b { }", "try { } catch e: E { }"]),
        (
            Ending::Open,
            &[
                "1 +",
                "f(1,",
                "proc f(x)",
                "{ x = 1",
                "{ var = 1;",
                "if a then",
                "/* a",
                "x = '''a",
                "do f();",
            ],
        ),
    ];
    for (ending, texts) in cases {
        for text in texts {
            assert_eq!(ending_of(text), ending, "{text}");
        }
    }
}
