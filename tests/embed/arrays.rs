//! Arrays that are lent to Chapel code, and those that it returns.

use chplvm::{Array, ArrayView, ElementType, ErrorKind, Value};

use crate::{failure, vm};

#[test]
fn a_slice_is_changed_in_place() {
    let mut vm = vm("proc triad(ref A: [] real, B: [] real, C: [] real) { A = B + 0.5 * C; }");
    for size in [0, 1, 100_003] {
        let (mut a, b, c) = (vec![0.0; size], vec![1.0; size], Vec::from_iter((0..size).map(|i| i as f64)));
        vm.call::<()>("triad", (&mut a, &b, &c)).unwrap();
        assert!(a.iter().enumerate().all(|(i, &x)| x == 1.0 + 0.5 * i as f64));
    }
}

#[test]
fn a_view_has_its_shape_and_its_bounds_are_checked() {
    let mut vm =
        vm("proc fill(ref A: [?D] int(32)) { forall (i, j) in D do A[i, j] = (10 * i + j): int(32); }
        proc at(A, i, j) do return A[i, j];");
    let mut data = [0i32; 6];
    vm.call::<()>("fill", (ArrayView::new_mut(&mut data, &[2, 3]).unwrap(),)).unwrap();
    assert_eq!(data, [0, 1, 2, 10, 11, 12]);
    let error = failure(vm.call("at", (ArrayView::new(&data, &[2, 3]).unwrap(), 2, 0)), ErrorKind::Halted);
    assert!(error.message().contains("out of bounds"), "{error}");
    for shape in [&[][..], &[4], &[2, 4], &[usize::MAX, 2]] {
        assert_eq!(ArrayView::new(&data, shape).unwrap_err().kind(), ErrorKind::Mismatch);
    }
}

#[test]
fn any_strides_select_the_same_elements_as_in_rust() {
    let mut vm = vm("proc copy(A) do return A; proc mark(ref A) { A[.., 1..] += 1000; }");
    let mut seed = 7u64;
    let mut random = |bound: u64| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) % bound
    };
    for _ in 0..100 {
        let mut data: Vec<i64> = (0..400).collect();
        let shape = [1 + random(4) as usize, 1 + random(4) as usize];
        let sign = |choice| if choice == 0 { -1 } else { 1 };
        let mut strides = [sign(random(2)) * 20, sign(random(2)) * (1 + random(3) as isize)];
        strides.rotate_left(random(2) as usize);
        let places = (0..shape[0] * shape[1]).map(|n| (n / shape[1], n % shape[1]));
        let places: Vec<_> =
            places.map(|(i, j)| (200 + i as isize * strides[0] + j as isize * strides[1], j)).collect();
        // SAFETY: every index leads into `data`, which is not used meanwhile.
        let view = unsafe {
            ArrayView::from_raw_parts(
                data.as_mut_ptr().add(200).cast(),
                ElementType::Int64,
                &shape,
                &strides,
                true,
            )
        };
        let expected = Array::new(places.iter().map(|&(place, _)| place as i64).collect(), &shape).unwrap();
        assert_eq!(view.as_ref().unwrap().to_array(), expected);
        let mut arguments = [view.unwrap().into()];
        assert_eq!(vm.call_with("copy", &mut arguments, &[]).unwrap(), Value::Array(expected));
        vm.call_with("mark", &mut arguments, &[]).unwrap();
        let is_marked = |place: usize| places.iter().any(|&(own, j)| own as usize == place && j > 0);
        assert!((0..400).all(|place| data[place] == place as i64 + 1000 * i64::from(is_marked(place))));
    }
}

#[test]
fn a_read_only_array_is_never_changed() {
    let mut vm = vm("proc byRef(ref A: [] real) { A = 0; } proc byDefault(A: [] real) { A[0] = 0; }
        proc bySlice(A: [] real) { byRef(A[0..0]); } proc byLoop(A: [] real) { for a in A do a = 0; }
        proc byAlias(A: [] real) { ref B = A; B[0] = 0; }
        proc inTuple(A: [] real) { proc change(t) { t(0)[0] = 0; } change((A, 1)); }
        proc byPromotion(A: [] real) { A[[0, 1]] = 0; }
        class Reader { proc visit(A: [] real) {} } class Writer: Reader { override proc visit(A: [] real) { A[0] = 0; } }
        proc byOverride(A: [] real) { const reader: Reader = new Writer(); reader.visit(A[0..]); }
        proc reads(A: [] real) { ref first = A[0]; var sum = first; for a in A[1..] do sum += a; return sum + (+ reduce A[[0, 1]]); }
        proc byCopy(in A: [] real) { A = 0; return A; }");
    let data = [1.0, 2.0];
    for name in ["byRef", "byDefault", "bySlice", "byLoop", "byAlias", "inTuple", "byPromotion", "byOverride"]
    {
        failure(vm.call(name, (&data,)), ErrorKind::Mismatch);
    }
    assert_eq!(vm.call::<f64>("reads", (&data,)).unwrap(), 6.0);
    assert_eq!(vm.call::<Vec<f64>>("byCopy", (&data,)).unwrap(), [0.0, 0.0]);
    assert_eq!(*std::hint::black_box(&data), [1.0, 2.0]);
    failure(vm.call("byRef", (&mut [1i64, 2],)), ErrorKind::Mismatch);
}

#[test]
fn chapel_code_cannot_keep_or_resize_the_hosts_memory() {
    let mut vm =
        vm("var kept: [0..<3] int; record Box { var items; } class Holder { var items: [0..<3] int; }
        var holder: owned Holder?;
        proc swap(ref A: [] int) { kept <=> A; }
        proc take(in A: [] int) { holder = new Holder(A); }
        proc box(ref A: [] int) { var box = new Box(A); box.items = 9; }
        proc resize(ref A: [?D] int) { D = {0..<100}; }
        proc late(ref A: [] int) throws { begin with (ref A) { Time.sleep(0.02); A = 5; } throw new Error(); }
        import Time;");
    let mut data = vec![1i64, 2, 3];
    vm.call::<()>("take", (&mut data,)).unwrap();
    vm.call::<()>("box", (&mut data,)).unwrap();
    vm.call::<()>("swap", (&mut data,)).unwrap();
    assert_eq!(data, [0, 0, 0]);
    failure(vm.call("resize", (&mut data,)), ErrorKind::Compile);
    failure(vm.call("late", (&mut data,)), ErrorKind::Thrown);
    assert_eq!(data, [5, 5, 5]);
    assert_eq!(vm.eval::<Vec<i64>>("kept + holder!.items").unwrap(), [2, 4, 6]);
}

#[test]
fn a_returned_array_outlives_its_vm() {
    let mut vm = vm("proc table() { var A: [1..2, 0..4 by 2] real(32); for (i, j) in A.domain do A[i, j] = (i * j): real(32); return A; }
        proc flags() do return [true, false]; proc empty() { var A: [1..0] uint(8); return A; }");
    let (table, flags) = (vm.call::<Array>("table", ()).unwrap(), vm.call::<Vec<bool>>("flags", ()).unwrap());
    assert_eq!(vm.call::<Array>("empty", ()).unwrap().shape(), [0]);
    assert_eq!(vm.call::<Vec<f64>>("table", ()).unwrap().len(), 6);
    drop(vm);
    assert_eq!((table.shape(), flags), (&[2, 3][..], vec![true, false]));
    assert_eq!(
        table.into_vec::<f64>().unwrap_err().into_vec::<f32>().unwrap(),
        [0.0, 2.0, 4.0, 0.0, 4.0, 8.0]
    );
}

#[test]
fn a_scalar_procedure_is_promoted() {
    let mut vm = vm("proc square(x: int) do return x * x; proc bump(ref x: int) { x += 1; }");
    let mut data = [1i64, 2, 3];
    vm.call::<()>("bump", (&mut data,)).unwrap();
    assert_eq!(vm.call::<Vec<i64>>("square", (&data,)).unwrap(), [4, 9, 16]);
}
