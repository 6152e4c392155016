//! Removes the computations and loads on which no effect depends.

use crate::ir::{Function, Reg};

pub fn remove(function: &mut Function) {
    // For each register, a linked list of the registers that it is computed from.
    let mut first_input: Vec<Option<u32>> = vec![None; function.classes.len()];
    let mut inputs: Vec<(Reg, Option<u32>)> = Vec::new();
    let mut pending = Vec::new();
    for &id in &function.order {
        let block = &mut function.blocks[id.index()];
        for instr in &mut block.instrs {
            let result = instr.kind.pure_result();
            instr.kind.for_each_operand(|operand| match (operand.reg(), result) {
                (Some(input), Some(result)) => {
                    let next = first_input[result.index()].replace(inputs.len() as u32);
                    inputs.push((input, next));
                }
                (input, _) => pending.extend(input),
            });
        }
        pending.extend(block.exit.operands().iter().filter_map(|operand| operand.reg()));
        pending.extend(block.exit.counter());
    }
    let mut is_needed = vec![false; function.classes.len()];
    while let Some(reg) = pending.pop() {
        is_needed[reg.index()] = true;
        let mut next = first_input[reg.index()].take();
        while let Some(index) = next {
            let input;
            (input, next) = inputs[index as usize];
            pending.push(input);
        }
    }
    for &id in &function.order {
        let instrs = &mut function.blocks[id.index()].instrs;
        instrs.retain(|instr| instr.kind.pure_result().is_none_or(|reg| is_needed[reg.index()]));
    }
}
