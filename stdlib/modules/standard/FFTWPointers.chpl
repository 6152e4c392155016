/* Part of `FFTW`: its C interface, which `FFTW.C_FFTW` passes on. */

private use CTypes, FFTW, _FftwPlans;

/* The types of FFTW's header. */
type fftw_complex = complex(128);
type fftw_r2r_kind = c_int;

/* A dimension's size, and its strides in the input and the output. */
record fftw_iodim {
  var n, is, os: c_int;
}

/* Complex transforms. As in FFTW's manual, the basic planners take contiguous data, `many` takes evenly spaced
   transforms, and `guru` takes any strides. A transform in place needs the same strides on both sides. */
proc fftw_plan_dft(rank: c_int, n: c_ptrConst(c_int), in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(fftw_complex),
                   sign: c_int, flags: c_uint): fftw_plan do
  return planBasic(listOf(n, rank), in_arg, out_arg, sign);
proc fftw_plan_dft_1d(n: c_int, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(fftw_complex), sign: c_int,
                      flags: c_uint): fftw_plan do
  return planBasic([n], in_arg, out_arg, sign);
proc fftw_plan_dft_2d(n0: c_int, n1: c_int, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(fftw_complex),
                      sign: c_int, flags: c_uint): fftw_plan do
  return planBasic([n0, n1], in_arg, out_arg, sign);
proc fftw_plan_dft_3d(n0: c_int, n1: c_int, n2: c_int, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(fftw_complex),
                      sign: c_int, flags: c_uint): fftw_plan do
  return planBasic([n0, n1, n2], in_arg, out_arg, sign);
proc fftw_plan_many_dft(rank: c_int, n: c_ptrConst(c_int), howmany: c_int, in_arg: c_ptrConst(fftw_complex),
                        inembed: c_ptrConst(c_int), istride: c_int, idist: c_int, out_arg: c_ptr(fftw_complex),
                        onembed: c_ptrConst(c_int), ostride: c_int, odist: c_int, sign: c_int,
                        flags: c_uint): fftw_plan do
  return planMany(listOf(n, rank), howmany, in_arg, (inembed, istride, idist), out_arg, (onembed, ostride, odist),
                  sign);
proc fftw_plan_guru_dft(rank: c_int, dims: c_ptrConst(fftw_iodim), howmany_rank: c_int,
                        howmany_dims: c_ptrConst(fftw_iodim), in_arg: c_ptrConst(fftw_complex),
                        out_arg: c_ptr(fftw_complex), sign: c_int, flags: c_uint): fftw_plan do
  return planGuru(axesOf(dims, rank), axesOf(howmany_dims, howmany_rank), in_arg, out_arg, sign);

/* Transforms from real to complex. */
proc fftw_plan_dft_r2c(rank: c_int, n: c_ptrConst(c_int), in_arg: c_ptrConst(c_double), out_arg: c_ptr(fftw_complex),
                       flags: c_uint): fftw_plan do
  return planBasic(listOf(n, rank), in_arg, out_arg, FFTW_FORWARD);
proc fftw_plan_dft_r2c_1d(n: c_int, in_arg: c_ptrConst(c_double), out_arg: c_ptr(fftw_complex),
                          flags: c_uint): fftw_plan do
  return planBasic([n], in_arg, out_arg, FFTW_FORWARD);
proc fftw_plan_dft_r2c_2d(n0: c_int, n1: c_int, in_arg: c_ptrConst(c_double), out_arg: c_ptr(fftw_complex),
                          flags: c_uint): fftw_plan do
  return planBasic([n0, n1], in_arg, out_arg, FFTW_FORWARD);
proc fftw_plan_dft_r2c_3d(n0: c_int, n1: c_int, n2: c_int, in_arg: c_ptrConst(c_double), out_arg: c_ptr(fftw_complex),
                          flags: c_uint): fftw_plan do
  return planBasic([n0, n1, n2], in_arg, out_arg, FFTW_FORWARD);
proc fftw_plan_many_dft_r2c(rank: c_int, n: c_ptrConst(c_int), howmany: c_int, in_arg: c_ptrConst(c_double),
                            inembed: c_ptrConst(c_int), istride: c_int, idist: c_int, out_arg: c_ptr(fftw_complex),
                            onembed: c_ptrConst(c_int), ostride: c_int, odist: c_int, flags: c_uint): fftw_plan do
  return planMany(listOf(n, rank), howmany, in_arg, (inembed, istride, idist), out_arg, (onembed, ostride, odist),
                  FFTW_FORWARD);
proc fftw_plan_guru_dft_r2c(rank: c_int, dims: c_ptrConst(fftw_iodim), howmany_rank: c_int,
                            howmany_dims: c_ptrConst(fftw_iodim), in_arg: c_ptrConst(c_double),
                            out_arg: c_ptr(fftw_complex), flags: c_uint): fftw_plan do
  return planGuru(axesOf(dims, rank), axesOf(howmany_dims, howmany_rank), in_arg, out_arg, FFTW_FORWARD);

/* Transforms from complex to real. With more than one dimension the input is lost, whatever the flags. */
proc fftw_plan_dft_c2r(rank: c_int, n: c_ptrConst(c_int), in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(c_double),
                       flags: c_uint): fftw_plan do
  return planBasic(listOf(n, rank), in_arg, out_arg, FFTW_BACKWARD);
proc fftw_plan_dft_c2r_1d(n: c_int, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(c_double),
                          flags: c_uint): fftw_plan do
  return planBasic([n], in_arg, out_arg, FFTW_BACKWARD);
proc fftw_plan_dft_c2r_2d(n0: c_int, n1: c_int, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(c_double),
                          flags: c_uint): fftw_plan do
  return planBasic([n0, n1], in_arg, out_arg, FFTW_BACKWARD);
proc fftw_plan_dft_c2r_3d(n0: c_int, n1: c_int, n2: c_int, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(c_double),
                          flags: c_uint): fftw_plan do
  return planBasic([n0, n1, n2], in_arg, out_arg, FFTW_BACKWARD);
proc fftw_plan_many_dft_c2r(rank: c_int, n: c_ptrConst(c_int), howmany: c_int, in_arg: c_ptrConst(fftw_complex),
                            inembed: c_ptrConst(c_int), istride: c_int, idist: c_int, out_arg: c_ptr(c_double),
                            onembed: c_ptrConst(c_int), ostride: c_int, odist: c_int, flags: c_uint): fftw_plan do
  return planMany(listOf(n, rank), howmany, in_arg, (inembed, istride, idist), out_arg, (onembed, ostride, odist),
                  FFTW_BACKWARD);
proc fftw_plan_guru_dft_c2r(rank: c_int, dims: c_ptrConst(fftw_iodim), howmany_rank: c_int,
                            howmany_dims: c_ptrConst(fftw_iodim), in_arg: c_ptrConst(fftw_complex),
                            out_arg: c_ptr(c_double), flags: c_uint): fftw_plan do
  return planGuru(axesOf(dims, rank), axesOf(howmany_dims, howmany_rank), in_arg, out_arg, FFTW_BACKWARD);

/* Real-to-real transforms, with a kind for each dimension. */
proc fftw_plan_r2r(rank: c_int, n: c_ptrConst(c_int), in_arg: c_ptrConst(c_double), out_arg: c_ptr(c_double),
                   kind: c_ptrConst(fftw_r2r_kind), flags: c_uint): fftw_plan do
  return planBasic(listOf(n, rank), in_arg, out_arg, listOf(kind, rank));
proc fftw_plan_r2r_1d(n: c_int, in_arg: c_ptrConst(c_double), out_arg: c_ptr(c_double), kind: fftw_r2r_kind,
                      flags: c_uint): fftw_plan do
  return planBasic([n], in_arg, out_arg, [kind]);
proc fftw_plan_r2r_2d(n0: c_int, n1: c_int, in_arg: c_ptrConst(c_double), out_arg: c_ptr(c_double),
                      kind0: fftw_r2r_kind, kind1: fftw_r2r_kind, flags: c_uint): fftw_plan do
  return planBasic([n0, n1], in_arg, out_arg, [kind0, kind1]);
proc fftw_plan_r2r_3d(n0: c_int, n1: c_int, n2: c_int, in_arg: c_ptrConst(c_double), out_arg: c_ptr(c_double),
                      kind0: fftw_r2r_kind, kind1: fftw_r2r_kind, kind2: fftw_r2r_kind, flags: c_uint): fftw_plan do
  return planBasic([n0, n1, n2], in_arg, out_arg, [kind0, kind1, kind2]);
proc fftw_plan_many_r2r(rank: c_int, n: c_ptrConst(c_int), howmany: c_int, in_arg: c_ptrConst(c_double),
                        inembed: c_ptrConst(c_int), istride: c_int, idist: c_int, out_arg: c_ptr(c_double),
                        onembed: c_ptrConst(c_int), ostride: c_int, odist: c_int, kind: c_ptrConst(fftw_r2r_kind),
                        flags: c_uint): fftw_plan do
  return planMany(listOf(n, rank), howmany, in_arg, (inembed, istride, idist), out_arg, (onembed, ostride, odist),
                  listOf(kind, rank));
proc fftw_plan_guru_r2r(rank: c_int, dims: c_ptrConst(fftw_iodim), howmany_rank: c_int,
                        howmany_dims: c_ptrConst(fftw_iodim), in_arg: c_ptrConst(c_double), out_arg: c_ptr(c_double),
                        kind: c_ptrConst(fftw_r2r_kind), flags: c_uint): fftw_plan do
  return planGuru(axesOf(dims, rank), axesOf(howmany_dims, howmany_rank), in_arg, out_arg, listOf(kind, rank));

/* Runs a plan on its own data, or on other data with the same layout. */
proc fftw_execute(p: fftw_plan) do execute(p);
proc fftw_execute_dft(p: fftw_plan, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(fftw_complex)) do
  executeOn(p, in_arg, out_arg);
proc fftw_execute_dft_r2c(p: fftw_plan, in_arg: c_ptrConst(c_double), out_arg: c_ptr(fftw_complex)) do
  executeOn(p, in_arg, out_arg);
proc fftw_execute_dft_c2r(p: fftw_plan, in_arg: c_ptrConst(fftw_complex), out_arg: c_ptr(c_double)) do
  executeOn(p, in_arg, out_arg);
proc fftw_execute_r2r(p: fftw_plan, in_arg: c_ptrConst(c_double), out_arg: c_ptr(c_double)) do
  executeOn(p, in_arg, out_arg);

/* These do what `FFTW`'s routines of like names do. */
proc fftw_destroy_plan(p: fftw_plan) do destroy_plan(p);
proc fftw_cleanup() do cleanup();
proc fftw_plan_with_nthreads(nthreads: c_int) do plan_with_nthreads(nthreads);
proc fftw_cleanup_threads() do cleanup_threads();
proc fftw_init_threads(): c_int {
  init_FFTW_MT();
  return 1;
}

/* Memory for data. */
proc fftw_malloc(n: c_size_t): c_ptr(void) do return allocate(uint(8), n);
proc fftw_alloc_real(n: c_size_t): c_ptr(c_double) do return allocate(c_double, n);
proc fftw_alloc_complex(n: c_size_t): c_ptr(fftw_complex) do return allocate(fftw_complex, n);
proc fftw_free(p: c_ptr(void)) do deallocate(p);

private proc listOf(entries, count: int) {
  if count < 0 then halt("a transform cannot have the rank ", count);
  if count > 0 && entries == nil then halt("a list that describes a transform is nil");
  var list: [0..<count] entries.eltType;
  for d in 0..<count do list[d] = entries[d];
  return list;
}

/* Until `planGuru`, their steps count elements. */
private proc axesOf(dims, count: int) {
  var axes: [0..<max(count, 0)] _axis;
  for (axis, dim) in zip(axes, listOf(dims, count)) do axis = new _axis(dim.n, dim.is, dim.os, _repeatedAxis);
  return axes;
}

private inline proc reals(data) do return __reinterpret(data, __ptr(real));

private proc planBasic(sizes, input, output, signOrKinds) {
  const contiguous = (nil: c_ptrConst(c_int), 1, 0);
  return planMany(sizes, 1, input, contiguous, output, contiguous, signOrKinds);
}

private proc planMany(sizes, count: int, input, inputLayout, output, outputLayout, signOrKinds) {
  const isHalved = input.eltType != output.eltType, isInPlace = reals(input) == reals(output);
  proc stepIn(d: int, data, (embedding, stride, _)) {
    var step: int = stride;
    for inner in d + 1..<sizes.size {
      const size = sizes[inner], half = size / 2 + 1;
      if embedding != nil then step *= embedding[inner];
      else if !isHalved || inner < sizes.size - 1 then step *= size;
      else step *= if isComplexType(data.eltType) then half else if isInPlace then 2 * half else size;
    }
    return step;
  }
  var axes: [sizes.domain] _axis;
  for d in sizes.domain do
    axes[d] = new _axis(sizes[d], stepIn(d, input, inputLayout), stepIn(d, output, outputLayout));
  return planGuru(axes, [new _axis(count, inputLayout(2), outputLayout(2), _repeatedAxis)], input, output, signOrKinds);
}

private proc planGuru(transformed, repeated, input, output, signOrKinds) {
  // With no dimensions a transform copies, as one of a single element does.
  const last = repeated.size + max(transformed.size, 1) - 1;
  var axes: [0..last] _axis = new _axis(1, 0, 0, FFTW_DHT);
  axes[0..<repeated.size] = repeated;
  axes[repeated.size..#transformed.size] = transformed;
  for d in repeated.size..last do
    if !isArray(signOrKinds) then axes[d].kind = _axisKindForSign(signOrKinds);
    else if transformed.size > 0 then axes[d].kind = _realAxisKind(signOrKinds[d - repeated.size], axes[d].size);
  if input.eltType != output.eltType then
    axes[last].kind = if isComplexType(output.eltType) then _toComplexAxis else _toRealAxis;

  var worksInPlace = true;
  for (axis, d) in zip(axes, 0..) {
    if axis.size < 0 then halt("a transform cannot have the size ", axis.size);
    const sharesRow = d == last && input.eltType != output.eltType && axis.inputStep == 1 && axis.outputStep == 1;
    axis.inputStep *= _realsIn(input.eltType);
    axis.outputStep *= _realsIn(output.eltType);
    worksInPlace &&= axis.size < 2 || axis.inputStep == axis.outputStep || sharesRow;
  }
  const plan = new shared _PointerPlan(input = reals(input), output = reals(output), worksInPlace = worksInPlace,
                                       widths = (_realsIn(input.eltType), _realsIn(output.eltType)));
  plan.start(axes);
  return new fftw_plan(plan);
}

private proc executeOn(p: fftw_plan, input, output) {
  const plan = _livePlan(p._plan);
  if plan.locale != here then halt("an FFTW plan can be given other data only on the locale that made it");
  if plan.widths != (_realsIn(input.eltType), _realsIn(output.eltType)) then
    halt("this FFTW plan is for another kind of transform");
  plan.runOn(reals(input), reals(output));
}
