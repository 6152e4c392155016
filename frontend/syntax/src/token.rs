//! The kinds of token.

use logos::Logos;

use crate::lexer::{self, LexError};

/// Words that Chapel reserved or freed after 2021, such as `manage` and `single`, are `Name`s, which
/// the parser tells apart by what follows them.
#[derive(Logos, Clone, Copy, PartialEq, Eq, Debug)]
#[logos(error = LexError)]
#[logos(skip r"[ \t\r\n\x0C]+")]
#[logos(subpattern digits = r"[0-9][0-9_]*")]
#[logos(subpattern hex = r"[0-9a-fA-F][0-9a-fA-F_]*")]
#[logos(subpattern exponent = r"[eE][+-]?(?&digits)")]
#[logos(subpattern power = r"[pP][+-]?(?&digits)")]
#[logos(subpattern int = r"(?&digits)|0[xX](?&hex)|0[bB][01][01_]*|0[oO][0-7][0-7_]*")]
#[logos(subpattern real = r"(?&digits)?\.(?&digits)(?&exponent)?|(?&digits)\.?(?&exponent)")]
#[logos(subpattern hex_real = r"0[xX]((?&hex)?\.(?&hex)(?&power)?|(?&hex)\.?(?&power))")]
pub(crate) enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*", priority = 1)]
    Name,
    /// The lexer warns of these and hands them on as `Name`s.
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*\$[A-Za-z0-9_$]*")]
    DollarName,
    /// A reserved word that stands for a built-in type or value.
    #[token("bool")]
    #[token("bytes")]
    #[token("complex")]
    #[token("domain")]
    #[token("imag")]
    #[token("index")]
    #[token("int")]
    #[token("locale")]
    #[token("nil")]
    #[token("noinit")]
    #[token("none")]
    #[token("nothing")]
    #[token("real")]
    #[token("string")]
    #[token("subdomain")]
    #[token("this")]
    #[token("uint")]
    #[token("void")]
    Builtin,
    #[token("_")]
    Underscore,
    #[regex(r"\?[A-Za-z_][A-Za-z0-9_$]*")]
    Query,
    #[regex("(?&int)")]
    Int,
    #[regex("(?&real)|(?&hex_real)")]
    Real,
    #[regex("((?&int)|(?&real)|(?&hex_real))i")]
    Imag,
    #[regex(r#"[bc]?["']"#, lexer::rest_of_string)]
    String,
    #[regex(r"extern[ \t\r\n]*\{", lexer::rest_of_extern_block)]
    ExternBlock,
    #[token("//", lexer::rest_of_line)]
    #[token("/*", lexer::rest_of_comment)]
    Comment,

    #[token("align")]
    Align,
    #[token("as")]
    As,
    #[token("atomic")]
    Atomic,
    #[token("begin")]
    Begin,
    #[token("borrowed")]
    Borrowed,
    #[token("break")]
    Break,
    #[token("by")]
    By,
    #[token("catch")]
    Catch,
    #[token("class")]
    Class,
    #[token("cobegin")]
    Cobegin,
    #[token("coforall")]
    Coforall,
    #[token("config")]
    Config,
    #[token("const")]
    Const,
    #[token("continue")]
    Continue,
    #[token("defer")]
    Defer,
    #[token("delete")]
    Delete,
    #[token("dmapped")]
    Dmapped,
    #[token("do")]
    Do,
    #[token("else")]
    Else,
    #[token("enum")]
    Enum,
    #[token("except")]
    Except,
    #[token("export")]
    Export,
    #[token("extern")]
    Extern,
    #[token("false")]
    False,
    #[token("for")]
    For,
    #[token("forall")]
    Forall,
    #[token("foreach")]
    Foreach,
    #[token("forwarding")]
    Forwarding,
    #[token("if")]
    If,
    #[token("implements")]
    Implements,
    #[token("import")]
    Import,
    #[token("in")]
    In,
    #[token("include")]
    Include,
    #[token("inline")]
    Inline,
    #[token("inout")]
    InOut,
    #[token("interface")]
    Interface,
    #[token("iter")]
    Iter,
    #[token("label")]
    Label,
    #[token("let")]
    Let,
    #[token("lifetime")]
    Lifetime,
    #[token("local")]
    Local,
    #[token("module")]
    Module,
    #[token("new")]
    New,
    #[token("on")]
    On,
    #[token("only")]
    Only,
    #[token("operator")]
    Operator,
    #[token("otherwise")]
    Otherwise,
    #[token("out")]
    Out,
    #[token("override")]
    Override,
    #[token("owned")]
    Owned,
    #[token("param")]
    Param,
    #[token("private")]
    Private,
    #[token("proc")]
    Proc,
    #[token("prototype")]
    Prototype,
    #[token("public")]
    Public,
    #[token("record")]
    Record,
    #[token("reduce")]
    Reduce,
    #[token("ref")]
    Ref,
    #[token("require")]
    Require,
    #[token("return")]
    Return,
    #[token("scan")]
    Scan,
    #[token("select")]
    Select,
    #[token("serial")]
    Serial,
    #[token("shared")]
    Shared,
    #[token("sparse")]
    Sparse,
    #[token("sync")]
    Sync,
    #[token("then")]
    Then,
    #[token("throw")]
    Throw,
    #[token("throws")]
    Throws,
    #[token("true")]
    True,
    #[token("try")]
    Try,
    #[token("type")]
    Type,
    #[token("union")]
    Union,
    #[token("unmanaged")]
    Unmanaged,
    #[token("use")]
    Use,
    #[token("var")]
    Var,
    #[token("when")]
    When,
    #[token("where")]
    Where,
    #[token("while")]
    While,
    #[token("with")]
    With,
    #[token("yield")]
    Yield,
    #[token("zip")]
    Zip,
    #[token("try!")]
    TryBang,

    #[token("(")]
    LeftParen,
    #[token(")")]
    RightParen,
    #[token("[")]
    LeftBracket,
    #[token("]")]
    RightBracket,
    #[token("{")]
    LeftBrace,
    #[token("}")]
    RightBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("..<")]
    DotDotLess,
    #[token("...")]
    Ellipsis,
    #[token("?")]
    Question,
    #[token("@")]
    At,
    #[token("=>")]
    Arrow,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("**")]
    StarStar,
    #[token("!")]
    Bang,
    #[token("~")]
    Tilde,
    #[token("&")]
    Ampersand,
    #[token("|")]
    Bar,
    #[token("^")]
    Caret,
    #[token("<<")]
    #[token(">>")]
    Shift,
    #[token("&&")]
    AndAnd,
    #[token("||")]
    OrOr,
    #[token("==")]
    #[token("!=")]
    Equality,
    #[token("<")]
    #[token("<=")]
    #[token(">")]
    #[token(">=")]
    Ordering,
    #[token("#")]
    Hash,
    #[token("<~>")]
    ReadWrite,
    #[token("=")]
    Assign,
    #[token("+=")]
    #[token("-=")]
    #[token("*=")]
    #[token("/=")]
    #[token("%=")]
    #[token("**=")]
    #[token("&=")]
    #[token("|=")]
    #[token("^=")]
    #[token("&&=")]
    #[token("||=")]
    #[token("<<=")]
    #[token(">>=")]
    #[token("<=>")]
    #[token("reduce=")]
    Update,

    /// Text that is no token. Nothing but `End` follows it.
    Invalid,
    End,
}

impl Kind {
    /// Whether an `operator` may be declared with this token as its name.
    pub(crate) fn is_overloadable(self) -> bool {
        use Kind::*;
        matches!(self, Plus | Minus | Star | Slash | Percent | StarStar | Bang | Tilde | Ampersand | Bar)
            || matches!(self, Caret | Shift | Equality | Ordering | Hash | By | Align | Colon)
            || matches!(self, ReadWrite | Assign | Update)
    }

    /// Whether this is an operator that may stand before `reduce` or `scan`.
    pub(crate) fn is_reduction(self) -> bool {
        use Kind::*;
        matches!(self, Plus | Star | AndAnd | OrOr | Ampersand | Bar | Caret)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}
