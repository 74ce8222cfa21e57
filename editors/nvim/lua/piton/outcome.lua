--- Says how a command ended, and keeps its failures in the quickfix list.
local message = require('piton.message')
local output = require('piton.output')
local server = require('piton.client')

local M = {}

---@class piton.Outcome
---@field uri string
---@field command string
---@field output? string
---@field summary string
---@field failed boolean
---@field failures? { uri: string, range: lsp.Range, message: string }[]

--- The id of our quickfix list, and whether the user has yet to go to its first failure.
local list, unvisited = 0, false

local runs_program = { ['piton.run'] = true, ['piton.emulate'] = true, ['piton.profile'] = true, ['piton.heap'] = true }

--- Our list's place on the quickfix stack, or 0 if it has dropped off.
---@return integer
local function list_number()
  return list > 0 and vim.fn.getqflist({ id = list, nr = 0 }).nr or 0
end

local function select_list()
  vim.cmd(('silent %dchistory'):format(list_number()))
end

--- Reuses one list, and makes none for a success, so that the user's own lists stay.
---@param title string
---@param items table[]
local function set_list(title, items)
  if list_number() > 0 then
    vim.fn.setqflist({}, 'r', { id = list, title = title, items = items })
  elseif #items > 0 then
    vim.fn.setqflist({}, ' ', { nr = '$', title = title, items = items })
    list = vim.fn.getqflist({ id = 0 }).id
  end
  if #items > 0 then
    select_list()
  end
  unvisited = true
end

---@param outcome piton.Outcome
---@param encoding string
---@return table[]
local function quickfix_items(outcome, encoding)
  return vim.tbl_map(function(failure)
    local start = failure.range.start
    local buffer = server.find(failure.uri) or vim.uri_to_bufnr(failure.uri)
    local line = vim.api.nvim_buf_get_lines(buffer, start.line, start.line + 1, false)[1]
    local column = line and server.byte_column(line, start.character, encoding) or start.character
    return { bufnr = buffer, lnum = start.line + 1, col = column + 1, text = message.flatten(failure.message), type = 'E' }
  end, outcome.failures or {})
end

--- Handles piton/outcome.
---@param outcome piton.Outcome
---@param context lsp.HandlerContext
function M.on_outcome(_, outcome, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  local items = quickfix_items(outcome, client and client.offset_encoding or 'utf-16')
  set_list('Piton: ' .. outcome.summary, items)
  if outcome.output or runs_program[outcome.command] then
    output.show(outcome.uri, outcome.output)
  end
  if outcome.failed then
    local advice = items[1] and (':Piton failure goes to line %d'):format(items[1].lnum)
    message.show('✗ ' .. outcome.summary, { highlight = 'PitonFailure', advice = advice })
  else
    message.show(outcome.summary)
  end
end

function M.clear()
  set_list('Piton', {})
  output.close()
  message.show('Results cleared')
end

--- Goes to the first failure, and at each later call to the next.
function M.go_to_failure()
  local found = list_number() > 0 and vim.fn.getqflist({ id = list, idx = 0, items = 0 })
  if not found or #found.items == 0 then
    return message.show('The last command left no failure')
  end
  local index = unvisited and 1 or found.idx % #found.items + 1
  unvisited = false
  select_list()
  -- From a listing, the source's own window is the place to go.
  local window = vim.fn.bufwinid(found.items[index].bufnr)
  if window ~= -1 then
    vim.api.nvim_set_current_win(window)
  end
  local went, problem = pcall(vim.cmd, ('silent cc %d'):format(index))
  if not went then
    return message.warn(problem)
  end
  -- The reason is under the line, which may be the window's last.
  vim.cmd('normal! zvzz')
  message.show(('(%d of %d) %s'):format(index, #found.items, found.items[index].text), { highlight = 'PitonFailure' })
end

return M
