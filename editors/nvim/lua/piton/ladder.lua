--- The ladder in a tab page of its own, with keys that move through the run.
local message = require('piton.message')
local panel = require('piton.panel')
local server = require('piton.client')

local M = {}

local namespace = vim.api.nvim_create_namespace('piton.ladder')
local request_cancelled = -32800

--- A key that is held down repeats faster than a slow server answers. Presses past this many are dropped.
local most_waiting = 8

local help = 'l h step   L H i-code   {N}gs go to step   [[ ]] start, end   <CR> run here   q close'

---@class piton.Ladder
---@field buffer integer
---@field target piton.Target
---@field at { step: integer, icode: integer }
---@field windows table<string, integer>
---@field waiting table[] The queries that are yet to be sent.
---@field cancel? fun() Cancels the query that is under way.
---@field origin? piton.Origin
---@field page? piton.LadderPage

--- The open ladders, by buffer.
---@type table<integer, piton.Ladder>
local ladders = {}

---@param ladder piton.Ladder
---@param text string Our own, and never the user's, since a window's bar takes % as markup.
local function set_bar(ladder, text)
  for _, window in ipairs(vim.fn.win_findbuf(ladder.buffer)) do
    vim.wo[window][0].winbar = text
  end
end

---@param ladder piton.Ladder
---@param moment table
local function draw(ladder, moment)
  local window = vim.fn.win_findbuf(ladder.buffer)[1]
  ladder.at = moment.at
  ladder.page = require('piton.ladder_text').lay_out(moment, window and vim.api.nvim_win_get_width(window) or vim.o.columns)
  panel.fill(ladder.buffer, table.concat(ladder.page.lines, '\n') .. '\n')
  vim.api.nvim_buf_clear_namespace(ladder.buffer, namespace, 0, -1)
  for _, mark in ipairs(ladder.page.marks) do
    if mark.highlight then
      vim.api.nvim_buf_set_extmark(ladder.buffer, namespace, mark.line, mark.from, { end_col = mark.to, hl_group = mark.highlight })
    end
  end
  set_bar(ladder, help)
end

--- Sends the next waiting query, which starts from wherever the last one ended.
---@param ladder piton.Ladder
local function send_next(ladder)
  local query = not ladder.cancel and table.remove(ladder.waiting, 1)
  local _, client = server.find(ladder.target.uri)
  if not query then
    return
  elseif not client then
    return message.warn(('%s is no longer open'):format(server.file_name(ladder.target.uri)))
  end
  local params = vim.tbl_extend('force', ladder.target, { at = ladder.at, windows = ladder.windows }, query)
  local is_cancelled = false
  local _, id = server.call(client, 'request', 'piton/ladder', params, function(err, moment)
    if is_cancelled then
      return
    end
    ladder.cancel = nil
    if err then
      ladder.waiting = {}
      return err.code ~= request_cancelled and message.warn(err.message)
    end
    ladder.origin = { client_id = client.id, number = moment.result }
    draw(ladder, moment)
    send_next(ladder)
  end)
  ladder.cancel = id and function()
    is_cancelled = true
    server.call(client, 'cancel_request', id)
  end
end

---@param ladder piton.Ladder
---@param query table
local function send(ladder, query)
  if #ladder.waiting < most_waiting then
    table.insert(ladder.waiting, query)
  end
  send_next(ladder)
end

--- Newer Neovims never call the handler of a cancelled request, so this does not wait for it.
---@param ladder piton.Ladder
local function stop(ladder)
  local cancel = ladder.cancel
  ladder.waiting, ladder.cancel = {}, nil
  if cancel then
    cancel()
  end
end

---@param ladder piton.Ladder
local function run_to_cursor(ladder)
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  local source
  for _, mark in ipairs(ladder.page and ladder.page.marks or {}) do
    if mark.line == row - 1 and mark.from <= column then
      source = mark.source
    end
  end
  if not source then
    return message.warn('put the cursor on a line of code first')
  end
  send(ladder, { move = 'line', line = source })
end

--- Shows other cells of the stack or the data that the cursor is in.
---@param ladder piton.Ladder
---@param side? 'before'|'after' Without one, the section follows the run again.
local function turn_page(ladder, side)
  local section = ladder.page and ladder.page.sections[vim.fn.line('.')]
  if section and (not side or section[side]) then
    ladder.windows[section.id] = side and section[side].window
    send(ladder, {})
  end
end

---@param ladder piton.Ladder
local function map_keys(ladder)
  ---@param move string
  ---@return fun()
  local function mover(move)
    return function() send(ladder, { move = move }) end
  end
  local keys = {
    l = mover('step'),
    h = mover('stepBack'),
    L = mover('icode'),
    H = mover('icodeBack'),
    [']]'] = mover('end'),
    ['[['] = function() send(ladder, { at = { step = 0, icode = 0 } }) end,
    gs = function() send(ladder, { at = { step = vim.v.count, icode = 0 } }) end,
    ['<CR>'] = function() run_to_cursor(ladder) end,
    ['<'] = function() turn_page(ladder, 'before') end,
    ['>'] = function() turn_page(ladder, 'after') end,
    ['='] = function() turn_page(ladder) end,
    r = function() send(ladder, {}) end,
    ['<C-c>'] = function() stop(ladder) end,
    q = function() vim.api.nvim_buf_delete(ladder.buffer, {}) end,
  }
  for key, action in pairs(keys) do
    vim.keymap.set('n', key, action, { buffer = ladder.buffer, nowait = true })
  end
end

--- Opens the ladder at the start of a state, a call or a test.
---@param target piton.Target
function M.open(target)
  vim.cmd('tab split')
  local buffer = panel.open(0, 'ladder/' .. server.file_name(target.uri), 'pitonladder')
  local ladder = { buffer = buffer, target = target, at = { step = 0, icode = 0 }, windows = vim.empty_dict(), waiting = {} }
  ladders[buffer] = ladder
  vim.b[buffer].piton_source = target.uri
  -- A line is one place at all four levels, so the cursor's line lights a value in each.
  vim.wo[0][0].cursorline = true
  vim.api.nvim_create_autocmd('BufWipeout', {
    buffer = buffer,
    callback = function()
      ladders[buffer] = nil
      stop(ladder)
    end,
  })
  map_keys(ladder)
  set_bar(ladder, help)
  send(ladder, {})
end

--- Warns in each ladder that was drawn from a stale result.
---@param is_stale fun(origin: piton.Origin): boolean
function M.mark_stale(is_stale)
  for _, ladder in pairs(ladders) do
    if ladder.origin and is_stale(ladder.origin) then
      set_bar(ladder, '%#WarningMsg#The file has changed since this was drawn. Press r to redraw.')
    end
  end
end

return M
