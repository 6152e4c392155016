//! Questions about a graph or a program, which change neither.

mod alias;
mod cfg;
mod induction;
mod likelihood;
mod loops;
mod range;
mod summary;

pub use alias::{Aliases, Location};
pub use cfg::{Cfg, reverse_postorder};
pub use induction::{Affine, Induction, Linear};
pub use likelihood::likelihoods;
pub use loops::{Loop, Loops};
pub use range::{Orders, Range};
pub use summary::{Footprint, Summaries, Summary};
