--- Keeps each file's last outcome until the server says that it is stale, with the failures of all of
--- them in the quickfix list.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

--- Which result something came from, in the terms of piton/stale. Each server has its own numbers.
---@class piton.Origin
---@field client_id integer
---@field number? integer

---@class piton.Failure
---@field uri string
---@field line integer From 1.
---@field column integer In bytes, from 1.
---@field reason string

---@class piton.Result
---@field uri string
---@field origin piton.Origin
---@field text string The line that tells how the command ended.
---@field failures piton.Failure[]

--- One result for each file, the newest first.
---@type piton.Result[]
local standing = {}

--- The id of our quickfix list, and whether the user has yet to go to its first failure.
local list, unvisited = 0, false

--- Our list's place on the quickfix stack, or 0 if it has dropped off.
---@return integer
local function list_number()
  return list > 0 and vim.fn.getqflist({ id = list, nr = 0 }).nr or 0
end

local function select_list()
  vim.cmd(('silent %dchistory'):format(list_number()))
end

--- Reuses one list, and makes none while nothing fails, so that the user's own lists stay.
local function update_list()
  local items = {}
  for _, result in ipairs(standing) do
    for _, failure in ipairs(result.failures) do
      local buffer = server.find(failure.uri) or vim.uri_to_bufnr(failure.uri)
      items[#items + 1] = { bufnr = buffer, lnum = failure.line, col = failure.column, text = failure.reason, type = 'E' }
    end
  end
  local contents = { title = 'Piton: failures', items = items }
  if list_number() > 0 then
    contents.id = list
    vim.fn.setqflist({}, 'r', contents)
  elseif #items > 0 then
    contents.nr = '$'
    vim.fn.setqflist({}, ' ', contents)
    list = vim.fn.getqflist({ id = 0 }).id
  end
  unvisited = true
end

--- Forgets the results that a test picks.
---@param is_gone fun(result: piton.Result): boolean
function M.drop(is_gone)
  local kept, had_failures = {}, false
  for _, result in ipairs(standing) do
    if is_gone(result) then
      had_failures = had_failures or #result.failures > 0
    else
      kept[#kept + 1] = result
    end
  end
  standing = kept
  if had_failures then
    update_list()
  end
  vim.cmd('redrawstatus!')
end

--- Puts a result in the place of its file's last one.
---@param result piton.Result
function M.add(result)
  M.drop(function(old) return old.uri == result.uri end)
  table.insert(standing, 1, result)
  if #result.failures > 0 then
    update_list()
    select_list()
  end
  vim.cmd('redrawstatus!')
end

---@param uri string
---@return piton.Result?
function M.of(uri)
  return vim.iter(standing):find(function(result) return result.uri == uri end)
end

--- What to tell the user about the failure that :Piton failure goes to first, if there is one.
---@return string?
function M.advice()
  local result = vim.iter(standing):find(function(each) return #each.failures > 0 end)
  if not result then
    return nil
  end
  local first = result.failures[1]
  if first.uri == server.current_uri() then
    return (':Piton failure goes to line %d'):format(first.line)
  end
  return (':Piton failure goes to %s:%d'):format(server.file_name(first.uri), first.line)
end

--- Goes to the first failure, and at each later call to the next.
function M.go_to_failure()
  local found = list_number() > 0 and vim.fn.getqflist({ id = list, idx = 0, items = 0 })
  if not found or #found.items == 0 then
    return message.show('The commands have left no failure')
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
