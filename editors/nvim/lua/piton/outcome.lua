--- Says how a command ended, and takes that back when it goes stale.
local message = require('piton.message')
local output = require('piton.output')
local results = require('piton.results')
local server = require('piton.client')
local suite = require('piton.suite')

local M = {}

---@class piton.Outcome
---@field uri string
---@field command string
---@field result? integer
---@field output? string
---@field summary string
---@field failed boolean
---@field onSave boolean
---@field failures? { uri: string, range: lsp.Range, message: string }[]

---@param outcome piton.Outcome
---@param encoding string
---@return piton.Failure[]
local function failures_of(outcome, encoding)
  local lines = vim.defaulttable(server.lines)
  return vim.tbl_map(function(failure)
    local start = failure.range.start
    local line = lines[failure.uri][start.line + 1]
    local column = line and server.byte_column(line, start.character, encoding) or start.character
    return { uri = failure.uri, line = start.line + 1, column = column + 1, reason = message.flatten(failure.message) }
  end, outcome.failures or {})
end

--- Handles piton/outcome.
---@param outcome piton.Outcome
---@param context lsp.HandlerContext
function M.on_outcome(_, outcome, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  local mark = outcome.failed and '✗ ' or ''
  local origin = { client_id = context.client_id, number = outcome.result }
  local failures = failures_of(outcome, client and client.offset_encoding or 'utf-16')
  results.add({ uri = outcome.uri, origin = origin, text = mark .. outcome.summary, failures = failures })
  if outcome.command == 'piton.test' and suite.is_testing(outcome.uri) then
    return
  end
  -- One save runs a library and each file that includes it. A quiet success among them must hide
  -- neither the output of another nor the way to its failure.
  local is_run_by_user = server.runs_program[outcome.command] and not outcome.onSave
  if outcome.output or is_run_by_user then
    output.show(outcome.uri, outcome.output, origin)
  end
  local file = outcome.uri == server.current_uri() and '' or server.file_name(outcome.uri) .. ': '
  message.show(mark .. file .. outcome.summary, {
    highlight = outcome.failed and 'PitonFailure' or nil,
    advice = (failures[1] or outcome.onSave) and results.advice() or nil,
    origins = { origin },
  })
end

--- Removes all that is shown of some results, except what the server itself draws in the source.
---@param is_stale fun(origin: piton.Origin): boolean
---@param notice string What replaces a message about one of them.
local function withdraw(is_stale, notice)
  results.drop(function(result) return is_stale(result.origin) end)
  suite.withdraw(is_stale)
  output.withdraw(is_stale)
  require('piton.ladder').mark_stale(is_stale)
  message.withdraw(is_stale, notice)
end

--- Handles piton/stale.
---@param stale { uri: string, results: integer[] }
---@param context lsp.HandlerContext
function M.on_stale(_, stale, context)
  local function is_stale(origin)
    return origin.client_id == context.client_id and vim.list_contains(stale.results, origin.number)
  end
  withdraw(is_stale, 'Out of date: the results of ' .. server.file_name(stale.uri))
end

--- Forgets the results of a server that has ended, since nothing would say when they go stale.
---@param client_id integer
function M.on_exit(client_id)
  require('piton.execute').forget(client_id)
  suite.forget(client_id)
  withdraw(function(origin) return origin.client_id == client_id end, 'Out of date: the server has stopped')
end

---@param uri string
function M.clear(uri)
  results.drop(function(result) return result.uri == uri end)
  output.close()
  message.show('Results cleared')
end

return M
