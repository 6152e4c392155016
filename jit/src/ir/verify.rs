//! Checks the invariants that every pass may assume and must restore.
//!
//! - A value is listed once, in the block that it names, and its definition dominates its uses.
//! - Operations and edges receive arguments of the right number and type.
//! - No variables remain, and no edge leads to the entry block.

use super::{Block, Cell, ExitKind, Graph, Inst, Op, Ty, Value};
use crate::analysis::Cfg;

pub fn verify(graph: &Graph) -> Result<(), String> {
    let cfg = Cfg::new(graph);
    let mut defined = vec![false; graph.value_count()];
    for &block in &cfg.order {
        let available = |defined: &[bool], value: Value| {
            graph[value].op.is_floating()
                || defined[value.index()] && cfg.dominates(graph[value].block, block)
        };
        for (position, &value) in graph[block].params.iter().chain(&graph[block].insts).enumerate() {
            let inst = &graph[value];
            if let Some(arg) = inst.args.iter().find(|&&arg| !available(&defined, arg)) {
                return Err(format!("{value:?} uses {arg:?}, which is not defined on every path to it"));
            }
            let misplaced = (inst.op == Op::Param) != (position < graph[block].params.len());
            if misplaced || inst.block != block || std::mem::replace(&mut defined[value.index()], true) {
                return Err(format!("{value:?} does not belong in {block:?}"));
            }
            if !is_well_typed(graph, inst) {
                return Err(format!("{value:?} has arguments of the wrong kind"));
            }
        }
        if let Some(arg) = graph[block].exit.uses().find(|&arg| !available(&defined, arg)) {
            return Err(format!("the exit of {block:?} uses {arg:?}, which is not defined on every path"));
        }
        verify_exit(graph, block)?;
    }
    Ok(())
}

fn verify_exit(graph: &Graph, block: Block) -> Result<(), String> {
    let exit = &graph[block].exit;
    let types = |values: &[Value]| values.iter().map(|&value| graph[value].ty).collect::<Vec<_>>();
    let shaped = match exit.kind {
        ExitKind::Jump => exit.edges.len() == 1 && exit.args.is_empty(),
        ExitKind::Branch => exit.edges.len() == 2 && types(&exit.args) == [Ty::Int],
        ExitKind::Switch => !exit.edges.is_empty() && types(&exit.args) == [Ty::Int],
        ExitKind::Return | ExitKind::Unreachable => exit.edges.is_empty(),
    };
    let fits =
        exit.edges.iter().all(|e| e.to != Block::ENTRY && types(&e.args) == types(&graph[e.to].params));
    if shaped && fits { Ok(()) } else { Err(format!("the exit of {block:?} is ill-formed")) }
}

fn is_well_typed(graph: &Graph, inst: &Inst) -> bool {
    use Op::*;
    let types: Vec<Ty> = inst.args.iter().map(|&arg| graph[arg].ty).collect();
    let ty = inst.ty;
    let is_float = |ty: Ty| ty.cell().ty() != Ty::Int;
    match inst.op {
        Const(_) | Slot(_) | Global(_) | Get(_) | Set(_) => false,
        Param => types.is_empty(),
        Add | Sub | Mul | MulHigh | MulHighU | Div | DivU | Rem | RemU | And | Or | Xor | Min | Max => {
            !is_float(ty) && types == [ty, ty]
        }
        Shl | Shr | ShrU | RotateLeft => !is_float(ty) && types == [ty, Ty::Int],
        PopCount | LeadingZeros | TrailingZeros | SignExtend(_) => !is_float(ty) && types == [ty],
        Eq | Ne | Lt | Le | LtU | LeU => !is_float(ty) && types == [ty, ty],
        FEq | FNe | FLt | FLe => !is_float(ty) && matches!(*types, [a, b] if a == b && is_float(a)),
        FAdd | FSub | FMul | FDiv => is_float(ty) && types == [ty, ty],
        FNeg | FAbs | Sqrt | Floor | Ceil | Trunc => is_float(ty) && types == [ty],
        IntToFloat | UintToFloat => is_float(ty) && matches!(*types, [from] if !is_float(from)),
        FloatToInt | FloatToUint => !is_float(ty) && matches!(*types, [from] if is_float(from)),
        Opaque => types == [ty],
        FloatToFloat | Bitcast => matches!(*types, [from] if from != ty),
        Select => matches!(*types, [condition, a, b] if !is_float(condition) && a == ty && b == ty),
        Splat | Ramp => ty.is_vector() && types == [ty.cell().ty()],
        ShiftedByte(_) => ty == Ty::Vector(Cell::I8) && types == [ty],
        Lane(_) => matches!(*types, [Ty::Vector(lane)] if lane.ty() == ty),
        Load(access) => types == [Ty::Int] && ty.cell().ty() == access.cell.ty(),
        Store(access) => matches!(*types, [Ty::Int, stored] if stored.cell().ty() == access.cell.ty()),
        Copy { .. } => types == [Ty::Int, Ty::Int],
        Zero { .. } => types == [Ty::Int],
        Call(_) | Apply(_) => !types.contains(&Ty::Void),
        Result(_) => {
            matches!(*inst.args, [call] if matches!(graph[call].op, Call(_)) && graph[call].block == inst.block)
        }
    }
}
