//! Lowers what only vectors have.

use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData, types};

use super::body::Lowering;
use super::memory::FLAGS;
use super::{cell_type, machine_type};
use crate::ir::{Access, Cell, Inst, Op, Ty, VECTOR_BYTES};

impl Lowering<'_> {
    pub fn vector(&mut self, inst: &Inst) -> clif::Value {
        let (args, ty, lane) = (self.values(&inst.args), machine_type(inst.ty), inst.ty.cell());
        match inst.op {
            Op::Splat => {
                let scalar = self.cut_to(args[0], lane);
                self.cursor.ins().splat(ty, scalar)
            }
            Op::Ramp => {
                let mut scalar = self.cursor.ins().iconst(cell_type(lane), 0);
                let (mut ramp, step) = (self.cursor.ins().splat(ty, scalar), self.cut_to(args[0], lane));
                for position in 1..ty.lane_count() as u8 {
                    scalar = self.cursor.ins().iadd(scalar, step);
                    ramp = self.cursor.ins().insertlane(ramp, scalar, position);
                }
                ramp
            }
            Op::ShiftedByte(byte) => {
                let shifts: Vec<u8> =
                    (0..VECTOR_BYTES).map(|count| byte.checked_shr(count).unwrap_or(0)).collect();
                let shifts = self.cursor.func.dfg.constants.insert(shifts.into());
                let table = self.cursor.ins().vconst(ty, shifts);
                // A count beyond the table gives 0.
                self.cursor.ins().swizzle(table, args[0])
            }
            Op::Select => {
                let mask = self.view_as(args[0], ty);
                self.cursor.ins().bitselect(mask, args[1], args[2])
            }
            op => self.lanewise(op, ty, &args),
        }
    }

    fn cut_to(&mut self, scalar: clif::Value, lane: Cell) -> clif::Value {
        if lane.is_narrow_integer() { self.cursor.ins().ireduce(cell_type(lane), scalar) } else { scalar }
    }

    fn view_as(&mut self, vector: clif::Value, ty: clif::Type) -> clif::Value {
        if self.cursor.func.dfg.value_type(vector) == ty {
            return vector;
        }
        self.cursor.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), vector)
    }

    /// Loads a cell for each of the wider lanes.
    pub fn load_widening(&mut self, base: clif::Value, access: Access, lane: Cell) -> clif::Value {
        let packed = packed_cell(lane, access.cell);
        let scalar = self.cursor.ins().load(cell_type(packed), FLAGS, base, access.offset);
        let vector = self.cursor.ins().splat(machine_type(Ty::Vector(packed)), scalar);
        let mut vector = self.view_as(vector, machine_type(Ty::Vector(access.cell)));
        for _ in access.cell.bytes().ilog2()..lane.bytes().ilog2() {
            let ins = self.cursor.ins();
            vector = if access.signed { ins.swiden_low(vector) } else { ins.uwiden_low(vector) };
        }
        vector
    }

    /// Packs the low `cell` of every lane into one integer.
    pub fn pack_lanes(&mut self, vector: clif::Value, lane: Cell, cell: Cell) -> clif::Value {
        let source =
            |byte: u32| ((byte / cell.bytes() * lane.bytes() + byte % cell.bytes()) % VECTOR_BYTES) as u8;
        let pattern: Vec<u8> = (0..VECTOR_BYTES).map(source).collect();
        let pattern = self.cursor.func.dfg.immediates.push(pattern.into());
        let bytes = self.view_as(vector, types::I8X16);
        let packed = self.cursor.ins().shuffle(bytes, bytes, pattern);
        let packed = self.view_as(packed, machine_type(Ty::Vector(packed_cell(lane, cell))));
        self.cursor.ins().extractlane(packed, 0)
    }
}

/// The integer that holds one `cell` for each lane.
fn packed_cell(lane: Cell, cell: Cell) -> Cell {
    Cell::integer(VECTOR_BYTES / lane.bytes() * cell.bytes())
}
