--- Lays a moment of the ladder out as text, with the machines P, R, I and M in four columns.
--- docs/protocol.md defines a moment.
local message = require('piton.message')

local M = {}

local levels = { 'p', 'r', 'i', 'm' }
local verdicts = {
  start = 'no step yet',
  commutes = 'commutes',
  waiting = 'in mid-step',
  unpromised = 'nothing promised',
  differs = 'DIFFERS',
}
local verdict_highlights = { commutes = 'DiagnosticOk', differs = 'DiagnosticError' }

--- A window this wide has room for a word's 32 bits. A narrower one shows hexadecimal.
local room_for_bits = 150
local bits_column = 46

---@class piton.LadderPiece
---@field text string
---@field highlight? string
---@field source? { uri: string, line: integer }

---@class piton.LadderMark
---@field line integer From 0.
---@field from integer In bytes, from 0.
---@field to integer
---@field highlight? string
---@field source? { uri: string, line: integer }

---@class piton.LadderPage
---@field lines string[]
---@field marks piton.LadderMark[]
---@field sections table<integer, table> The section that each line, from 1, belongs to.

---@param word integer
---@return string
local function bits(word)
  local digits = {}
  for place = 31, 0, -1 do
    digits[#digits + 1] = ('%d%s'):format(math.floor(word / 2 ^ place) % 2, place % 8 == 0 and place > 0 and ' ' or '')
  end
  return table.concat(digits)
end

--- Cuts or pads a text to a column's width, with a space at its end.
---@param text string
---@param width integer
---@return string
local function fit(text, width)
  if vim.fn.strdisplaywidth(text) >= width then
    text = message.prefix(text, width - 2) .. '…'
  end
  return text .. (' '):rep(width - vim.fn.strdisplaywidth(text))
end

--- Adds a line. A lone piece may run across all the columns.
---@param page piton.LadderPage
---@param pieces piton.LadderPiece[]
---@param widths? integer[]
local function add(page, pieces, widths)
  local line = ''
  for column, piece in ipairs(pieces) do
    local text = message.flatten(piece.text)
    text = widths and column < #levels and fit(text, widths[column]) or text
    local to = #line + #text:gsub('%s+$', '')
    table.insert(page.marks, { line = #page.lines, from = #line, to = to, highlight = piece.highlight, source = piece.source })
    line = line .. text
  end
  table.insert(page.lines, line)
end

---@param line? table
---@return piton.LadderPiece
local function code_piece(line)
  if not line then
    return { text = '' }
  end
  local text = ('%s%3s %s%s'):format(line.next and '>' or ' ', line.address, line.label and line.label .. ': ' or '', line.text)
  return { text = text, highlight = line.next and 'Visual' or not line.inStep and 'Comment' or nil, source = line.source }
end

--- A star marks a cell that has just changed, and a tilde one that is dead.
---@param cell? table
---@param has_room boolean
---@return piton.LadderPiece
local function cell_piece(cell, has_room)
  if not cell then
    return { text = '' }
  end
  local place = cell.pointers and table.concat(cell.pointers, ' ') .. '>' or cell.place or ''
  local value = cell.word and (has_room and bits(cell.word) or ('#x%08X'):format(cell.word)) or cell.text
  local sign = cell.was and '*' or cell.dead and '~' or ' '
  return { text = ('%6s %s%s'):format(place, sign, value), highlight = cell.was and 'DiffText' or cell.dead and 'Comment' or nil }
end

---@param moment table
---@return string
local function position(moment)
  local within = moment.at.icode > 0 and (', and %s'):format(moment.machines.i.ran) or ''
  return ('Step %d of %d%s%s'):format(moment.at.step, moment.steps, moment.ending == 'limit' and '+' or '', within)
end

---@param section table
---@return string
local function heading(section)
  local parts = { section.title }
  parts[#parts + 1] = section.summary
  parts[#parts + 1] = section.before and ('%d above'):format(section.before.count)
  parts[#parts + 1] = section.after and ('%d below'):format(section.after.count)
  return table.concat(parts, ', ')
end

---@param moment table
---@param width integer The window's.
---@return piton.LadderPage
function M.lay_out(moment, width)
  local has_room = width >= room_for_bits
  local column = math.max(20, math.floor((width - (has_room and bits_column or 24)) / 3))
  local page = { lines = {}, marks = {}, sections = {} }
  ---@param piece fun(level: string, index: integer): piton.LadderPiece
  local function add_columns(piece)
    local pieces = {}
    for index, level in ipairs(levels) do
      pieces[index] = piece(level, index)
    end
    add(page, pieces, { column, column, column })
  end

  add(page, { { text = position(moment), highlight = 'Title' } })
  add(page, { { text = moment.note or '', highlight = moment.failed and 'DiagnosticError' or nil } })
  local titles = { p = 'P: Piton', r = 'R: stacks in memory', i = 'I: tagged i-code', m = 'M: bits, on ' .. moment.target }
  add_columns(function(level) return { text = titles[level], highlight = 'Title' } end)
  add_columns(function(level)
    local ran = moment.machines[level].ran
    return { text = ran and 'ran ' .. ran or '' }
  end)
  add_columns(function(level, index)
    local square = moment.squares[index]
    local text = square and ('%s->%s %s'):format(level:upper(), levels[index + 1]:upper(), verdicts[square.status])
    return { text = text or '', highlight = square and verdict_highlights[square.status] }
  end)

  add(page, {})
  add_columns(function(level) return { text = moment.machines[level].program, highlight = 'Function' } end)
  for index = 1, math.max(#moment.machines.p.code, #moment.machines.i.code) do
    add_columns(function(level) return code_piece(moment.machines[level].code[index]) end)
  end
  for _, section in ipairs(moment.sections) do
    add(page, {})
    add(page, { { text = heading(section), highlight = 'Title' } })
    local first = #page.lines
    for _, row in ipairs(section.rows) do
      if row.caption then
        add(page, { { text = '  ' .. row.caption, highlight = 'Function' } })
      end
      add_columns(function(level) return cell_piece(row.cells[level], has_room) end)
    end
    for line = first, #page.lines do
      page.sections[line] = section
    end
  end
  return page
end

return M
