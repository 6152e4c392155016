-- The twin of loops.chpl.
local n = 300000

local best, best_start = 0, 0
for start = 1, n - 1 do
  local value, steps = start, 0
  while value ~= 1 do
    if value % 2 == 0 then value = value // 2 else value = 3 * value + 1 end
    steps = steps + 1
  end
  if steps > best then
    best = steps
    best_start = start
  end
end
print(best_start .. " " .. best)
