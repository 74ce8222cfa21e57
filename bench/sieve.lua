-- sieve.piton in Lua, as a yardstick for the interpreter.
local composite = {}

local function clear()
  for i = 1, 10000 do composite[i] = false end
end

local function count_primes()
  local composite, count = composite, 0
  for n = 2, 9999 do
    if not composite[n] then
      count = count + 1
      for multiple = 2 * n, 9999, n do composite[multiple] = true end
    end
  end
  return count
end

local result = 0
for _ = 1, 100 do
  clear()
  result = result + count_primes()
end
print(result)
