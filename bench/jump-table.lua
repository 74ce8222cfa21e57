-- jump-table.piton in Lua, as a yardstick for the interpreter. Lua has no jump table, and a chain
-- of tests is faster than a table of functions.
local code = {
  0, 0,  -- LOAD 0      0: stop if no start is left
  6, 20, -- IF-ZERO 20
  1, 1,  -- STORE 1     2: a new term
  3, 3,  -- SUBTRACT 3
  6, 16, -- IF-ZERO 16  it is 1
  0, 2,  -- LOAD 2      count a step
  2, 3,  -- ADD 3
  1, 2,  -- STORE 2
  0, 1,  -- LOAD 1
  7, 14, -- IF-EVEN 14
  2, 1,  -- ADD 1       odd: 3n + 1
  2, 1,  -- ADD 1
  2, 3,  -- ADD 3
  5, 2,  -- JUMP 2
  4, 0,  -- HALVE       14: even
  5, 2,  -- JUMP 2
  0, 0,  -- LOAD 0      16: the next start
  3, 3,  -- SUBTRACT 3
  1, 0,  -- STORE 0
  5, 0,  -- JUMP 0
  0, 2,  -- LOAD 2      20: give the count
  8, 0,  -- STOP
}
local cells = { 2000, 0, 0, 1 }

local at, register = 1, 0
while true do
  local opcode, operand = code[at], code[at + 1]
  at = at + 2
  if opcode == 0 then register = cells[operand + 1]
  elseif opcode == 1 then cells[operand + 1] = register
  elseif opcode == 2 then register = register + cells[operand + 1]
  elseif opcode == 3 then register = register - cells[operand + 1]
  elseif opcode == 4 then register = register >> 1
  elseif opcode == 5 then at = 2 * operand + 1
  elseif opcode == 6 then if register == 0 then at = 2 * operand + 1 end
  elseif opcode == 7 then if register & 1 == 0 then at = 2 * operand + 1 end
  else break end
end
print(register)
