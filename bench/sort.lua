-- sort.piton in Lua, as a yardstick for the interpreter.
local function mix(x, y)
  return (5 * x + y) & 0xFFFFFFFF
end

local function sort(items, first, last)
  local pivot, split = items[last], first
  for at = first, last - 1 do
    if items[at] < pivot then
      items[at], items[split] = items[split], items[at]
      split = split + 1
    end
  end
  items[last], items[split] = items[split], pivot
  if first + 1 < split then sort(items, first, split - 1) end
  if split < last - 1 then sort(items, split + 1, last) end
end

local items, seed, result = {}, 1, 0
for _ = 1, 30 do
  for i = 1, 5000 do
    seed = mix(seed, 2654435769)
    items[i] = seed
  end
  sort(items, 1, 5000)
  for i = 1, 5000 do result = mix(result, items[i]) end
end
print(result)
