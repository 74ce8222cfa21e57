--- :Piton eval, which shows the value of a term.
local execute = require('piton.execute')
local message = require('piton.message')
local server = require('piton.client')

local M = {}

--- A line from 1, and a byte column from 0.
---@alias piton.Place integer[]

--- The ends of a selection by characters, from the positions of its two corners.
---@param one integer[]
---@param other integer[]
---@return piton.Place from
---@return piton.Place to The place after the last character.
local function between(one, other)
  if one[2] > other[2] or one[2] == other[2] and one[3] > other[3] then
    one, other = other, one
  end
  local last_character = vim.o.selection == 'exclusive' and '' or vim.fn.matchstr(vim.fn.getline(other[2]), '.', other[3] - 1)
  return { one[2], one[3] - 1 }, { other[2], other[3] - 1 + #last_character }
end

--- What the user points to: the selection, the lines of a range, or else the cursor.
---@param lines? integer[]
---@return piton.Place from
---@return piton.Place to
local function pointed_to(lines)
  -- A mapping with <Cmd> gives no range, and stays in Visual mode.
  local mode, one, other = vim.fn.mode(), vim.fn.getpos('v'), vim.fn.getpos('.')
  if lines then
    -- A range is only lines. If they are those of the last selection, that has the columns.
    one, other = vim.fn.getpos("'<"), vim.fn.getpos("'>")
    mode = one[2] == lines[1] and other[2] == lines[2] and vim.fn.visualmode() or ''
  elseif mode == 'V' then
    lines = { math.min(one[2], other[2]), math.max(one[2], other[2]) }
  end
  if mode == 'v' or mode == vim.keycode('<C-v>') then
    return between(one, other)
  elseif lines then
    return { lines[1], 0 }, { lines[2], #vim.fn.getline(lines[2]) }
  end
  local cursor = vim.api.nvim_win_get_cursor(0)
  return cursor, cursor
end

---@param uri string
---@param term string The rest of the command line, which may be empty.
---@param lines? integer[] The first and last line of the command's range.
function M.start(uri, term, lines)
  if term ~= '' then
    return execute.start('piton.eval', { uri = uri, term = term })
  end
  local buffer, client = server.find(uri)
  if not client or buffer ~= vim.api.nvim_get_current_buf() then
    return message.warn('select a term in the source, or give one, as in :Piton eval (plus 1 2)')
  end
  local function position(place)
    return { line = place[1] - 1, character = server.protocol_column(vim.fn.getline(place[1]), place[2], client.offset_encoding) }
  end
  local from, to = pointed_to(lines)
  -- Visual mode ends, as it does after an operator.
  vim.cmd.normal({ vim.keycode('<Esc>'), bang = true })
  execute.start('piton.eval', { uri = uri, range = { start = position(from), ['end'] = position(to) } })
end

return M
