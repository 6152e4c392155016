-- The twin of arrays.chpl.
local n = 10000

local values = {}
for i = 1, n do values[i] = i * 7919 % 10007 end
for i = 2, n do
  local moving = values[i]
  local j = i - 1
  while j >= 1 and values[j] > moving do
    values[j + 1] = values[j]
    j = j - 1
  end
  values[j + 1] = moving
end
local total = 0
for i = 1, n do total = total + i * values[i] end
print(total)
