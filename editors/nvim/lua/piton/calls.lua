--- Trying a subroutine: which there are, and asking for the arguments.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

--- The argument of a "Try…" lens.
---@class piton.Routine
---@field uri string
---@field state? string
---@field routine string
---@field parameters? string[]
---@field call string A call with a default for each argument.
---@field line? integer That of the lens, from 0.

--- The call last typed, by file and signature.
---@type table<string, string>
local last_calls = {}

--- The subroutines of a file, in order.
---@param uri string
---@return piton.Routine[]
function M.routines(uri)
  local found = {}
  for _, lens in ipairs(server.ask(uri, 'textDocument/codeLens', { textDocument = { uri = uri } }) or {}) do
    if lens.command and lens.command.command == 'piton.call' then
      found[#found + 1] = vim.tbl_extend('force', lens.command.arguments[1], { line = lens.range.start.line })
    end
  end
  table.sort(found, function(a, b)
    return a.line < b.line
  end)
  return found
end

--- Lets the user edit a call of a subroutine, and then acts on it.
---@param routine piton.Routine
---@param action fun(target: piton.Target)
function M.ask(routine, action)
  local signature = ('%s (%s)'):format(routine.routine, table.concat(routine.parameters or {}, ' '))
  local key = routine.uri .. ' ' .. signature
  vim.ui.input({ prompt = ('Try %s: '):format(signature), default = last_calls[key] or routine.call }, function(call)
    if call and vim.trim(call) ~= '' then
      last_calls[key] = call
      action({ uri = routine.uri, state = routine.state, call = call })
    end
  end)
end

--- Asks about the subroutine at the cursor, or else the first.
---@param uri string
---@param action fun(target: piton.Target)
function M.ask_at_cursor(uri, action)
  local routines = M.routines(uri)
  local chosen = routines[1]
  for _, routine in ipairs(routines) do
    chosen = routine.line < vim.fn.line('.') and routine or chosen
  end
  if not chosen then
    return message.warn('found no subroutine to try; name one, as in :Piton call GCD (NAT 9) (NAT 4)')
  end
  M.ask(chosen, action)
end

--- Splits a command's arguments into a state and a call. The call follows the word "call", or is a name
--- with arguments; a state is one name, or is in parentheses. An empty call is one to ask for.
---@param text string
---@return string? state
---@return string? call
function M.parse(text)
  local state, call = (' ' .. text .. ' '):match('^(.-)%scall%s(.*)$')
  if call then
    state = vim.trim(state)
    return state ~= '' and state or nil, vim.trim(call)
  elseif text:find('^[^%s(]+%s+%S') then
    return nil, text
  end
  return text ~= '' and text or nil, nil
end

return M
