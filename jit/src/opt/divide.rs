//! Division by a constant, as multiplication by its reciprocal (Granlund and Montgomery, 1994).

use crate::analysis::Range;
use crate::ir::{Builder, Graph, Op, Value};

pub fn expand_divisions(graph: &mut Graph, ranges: &[Range]) -> bool {
    let mut changed = false;
    for block in graph.blocks() {
        for value in graph.take_insts(block) {
            let op = graph[value].op;
            let is_division = matches!(op, Op::Div | Op::DivU | Op::Rem | Op::RemU);
            let Some(divisor @ 2..) = is_division.then(|| graph.as_int(graph[value].args[1])).flatten()
            else {
                graph[block].insts.push(value);
                continue;
            };
            let dividend = graph[value].args[0];
            let is_non_negative = ranges.get(dividend.index()).is_some_and(|range| range.is_non_negative());
            let mut builder = graph.at(block);
            let mut result = match op {
                Op::Div | Op::Rem if !is_non_negative => signed_quotient(&mut builder, dividend, divisor),
                _ => unsigned_quotient(&mut builder, dividend, divisor, 64 - u32::from(is_non_negative)),
            };
            if matches!(op, Op::Rem | Op::RemU) {
                let whole = builder.with_constant(Op::Mul, result, divisor);
                result = builder.binary(Op::Sub, dividend, whole);
            }
            graph.replace(value, result);
            changed = true;
        }
    }
    graph.apply_replacements();
    changed
}

/// The multiplier and shift with which `multiplier * n >> 64 + shift` divides every `n` up to
/// `2^bits`. The multiplier may need `bits + 1` bits.
fn reciprocal(divisor: i64, bits: u32) -> (u128, i64) {
    let divisor = divisor as u128;
    let mut shift = 0;
    loop {
        let power = 1u128 << (64 + shift);
        let multiplier = power / divisor + 1;
        if multiplier * divisor - power <= power >> bits {
            return (multiplier, shift);
        }
        shift += 1;
    }
}

fn unsigned_quotient(builder: &mut Builder, dividend: Value, divisor: i64, bits: u32) -> Value {
    if divisor.count_ones() == 1 {
        return builder.with_constant(Op::ShrU, dividend, divisor.trailing_zeros().into());
    }
    let (multiplier, shift) = reciprocal(divisor, bits);
    let high = builder.with_constant(Op::MulHighU, dividend, multiplier as i64);
    if multiplier >> 64 == 0 {
        return builder.with_constant(Op::ShrU, high, shift);
    }
    // The multiplier's 65th bit adds the dividend, and averaging keeps that sum in range.
    let gap = builder.binary(Op::Sub, dividend, high);
    let half_gap = builder.with_constant(Op::ShrU, gap, 1);
    let mean = builder.binary(Op::Add, high, half_gap);
    builder.with_constant(Op::ShrU, mean, shift - 1)
}

fn signed_quotient(builder: &mut Builder, dividend: Value, divisor: i64) -> Value {
    if divisor.count_ones() == 1 {
        let log = i64::from(divisor.trailing_zeros());
        let signs = builder.with_constant(Op::Shr, dividend, log - 1);
        let bias = builder.with_constant(Op::ShrU, signs, 64 - log);
        let biased = builder.binary(Op::Add, dividend, bias);
        return builder.with_constant(Op::Shr, biased, log);
    }
    let (multiplier, shift) = reciprocal(divisor, 63);
    let mut high = builder.with_constant(Op::MulHigh, dividend, multiplier as i64);
    if multiplier >> 63 != 0 {
        high = builder.binary(Op::Add, high, dividend);
    }
    let floor = builder.with_constant(Op::Shr, high, shift);
    let is_negative = builder.with_constant(Op::ShrU, dividend, 63);
    builder.binary(Op::Add, floor, is_negative)
}
