"""Relaxes a NumPy grid with a parallel Chapel stencil, which reports to Python as it goes."""

import numpy as np

import chplvm

SOURCE = """
extern proc report(sweep: int, change: real);

proc relax(ref grid: [?D] real, tolerance = 1e-3) {
  const inner = D.expand(-1);
  var next: [inner] real;
  for sweep in 1.. {
    forall (i, j) in inner with (ref next) do
      next[i, j] = (grid[i-1, j] + grid[i+1, j] + grid[i, j-1] + grid[i, j+1]) / 4;
    const change = max reduce abs(next - grid[inner]);
    grid[inner] = next;
    if sweep % 100 == 0 then report(sweep, change);
    if change < tolerance then return sweep;
  }
  return 0;
}
"""


def report(sweep: int, change: float) -> None:
    print(f"sweep {sweep}: largest change {change:.4f}")


def main() -> None:
    heat = chplvm.load(SOURCE, "heat.chpl", externs={"report": report})
    grid = np.zeros((21, 21))
    grid[0] = 100
    sweeps = heat.relax(grid, tolerance=0.01)
    print(f"after {sweeps} sweeps the centre is at {grid[10, 10]:.1f}")
    try:
        heat.relax(grid.astype(int))
    except TypeError:
        print("a grid of integers is refused")


if __name__ == "__main__":
    main()
