//! The typed tree of a growing program.
//!
//! Some functions depend on the whole program: dispatchers, class tests and the callers of procedure
//! values. When a piece changes one of those, a new *generation* begins, and no code that was made from
//! the tree before may run again.

use super::Session;
use crate::common::*;
use crate::program::reach::redirect;
use crate::walk::NodeMut;

#[derive(Default)]
pub struct Exported {
    /// A copy of what is reached, as resolution goes on using its own.
    program: Option<hir::Program>,
    generation: u32,
    /// How many of the reached functions are in the copy.
    functions: usize,
    /// How many classes, or procedure values, each function that depends on them knew of.
    cases: FxHashMap<FnId, usize>,
    /// The dispatchers that have nothing to choose, and what is called in their place.
    direct: FxHashMap<FnId, FnId>,
}

impl Exported {
    /// Notes a function's number of cases, and gives the earlier one unless that is the same.
    fn update(&mut self, function: FnId, cases: usize) -> Option<Option<usize>> {
        Some(self.cases.insert(function, cases)).filter(|&earlier| earlier != Some(cases))
    }
}

impl Session<'_> {
    /// The tree with this entry, which must be a piece's or a step's. Only what it reaches is complete.
    pub fn program(&mut self, entry: FnId) -> (&mut hir::Program, &chplvm_syntax::SourceMap) {
        let program = self.exported.program.as_mut().expect("a piece has been resolved");
        program.entry = entry;
        (program, &self.sema.sources)
    }

    pub fn generation(&self) -> u32 {
        self.exported.generation
    }

    /// Completes what is newly reached, and copies it unless it has errors.
    pub(super) fn export(&mut self) -> Result<()> {
        self.sema.explore(&mut self.reach)?;
        self.sema.check_functions(&self.reach.found[self.exported.functions..]);
        if self.has_errors() {
            return Ok(());
        }
        let has_changed = self
            .complete_functions()
            .inspect_err(|_| self.exported.cases.values_mut().for_each(|cases| *cases = usize::MAX))?;
        let Session { sema, reach, exported, .. } = self;
        sema.report_warnings(&reach.found[exported.functions..]);
        if has_changed {
            (exported.generation, exported.functions) = (exported.generation + 1, 0);
        }
        let mut functions = exported.program.take().map_or(Vec::new(), |program| program.functions);
        let heading = |function: &hir::Function| hir::Function {
            name: String::new(),
            formals: Vec::new(),
            body: Vec::new(),
            ..*function
        };
        functions
            .extend(sema.instances[functions.len()..].iter().map(|instance| heading(&instance.function)));
        for &id in &reach.found[exported.functions..] {
            let mut function = sema.instances[id.index()].function.clone();
            function.body.iter_mut().for_each(|stmt| redirect(NodeMut::Stmt(stmt), &exported.direct));
            functions[id.index()] = function;
        }
        exported.functions = reach.found.len();
        let vars = sema.vars.iter().map(|info| info.var.clone()).collect();
        exported.program = Some(sema.program_of(functions, vars, reach.types.clone(), reach.uncaught));
        Ok(())
    }

    /// Defines the functions that depend on the whole program, and says whether any has been exported
    /// with another body.
    fn complete_functions(&mut self) -> Result<bool> {
        let Session { sema, reach, exported, .. } = self;
        let mut has_changed = false;
        for dispatcher in reach.dispatchers.clone() {
            let (function, base) = (dispatcher.function, dispatcher.base);
            let cases = dispatcher.overrides.iter().map(|(_, classes)| classes.len()).sum();
            let Some(earlier) = exported.update(function, cases) else { continue };
            has_changed |= earlier.is_some();
            if cases == 0 {
                exported.direct.insert(function, base);
            } else {
                exported.direct.remove(&function);
                sema.instances[function.index()].function.formals.clear();
                sema.define_dispatcher(function, base, dispatcher.overrides)?;
                sema.explore_function(function, reach)?;
            }
        }
        for (function, numbers) in sema.answer_instance_tests(&reach.classes)? {
            if reach.contains(function)
                && let Some(earlier) = exported.update(function, numbers.len())
            {
                has_changed |= earlier.is_some();
                sema.instances[function.index()].function.formals.clear();
                sema.define_instance_test(function, numbers);
            }
        }
        let values = &sema.calls.proc_values;
        for &(_, _, function) in values.callers.iter().filter(|caller| reach.contains(caller.2)) {
            has_changed |= exported.update(function, values.captured.len()).flatten().is_some();
        }
        [Ty::INT, Ty::BOOL].into_iter().try_for_each(|ty| sema.lay_out(ty, reach))?;
        Ok(has_changed)
    }
}
