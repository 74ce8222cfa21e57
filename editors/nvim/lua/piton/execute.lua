--- Has the server carry out a command, with progress and a way to cancel.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

local request_cancelled = -32800

---@class piton.Running
---@field client_id integer
---@field run_of? string The URI of the file whose program it runs.
---@field finish fun() Forgets the command.
---@field stop fun() Cancels it.

--- The commands under way, by their progress tokens.
---@type table<string, piton.Running>
local running = {}
local last_token = 0

--- The words of the user's own procedures, which have a line, and of the library as one.
---@param templates { name: string, words: integer, line?: integer }[]
---@return string
local function largest_first(templates)
  table.sort(templates, function(a, b) return a.words > b.words end)
  local own, library = {}, 0
  for _, template in ipairs(templates) do
    if template.line then
      table.insert(own, template.name .. ' ' .. template.words)
    else
      library = library + template.words
    end
  end
  return ('%s; the library %d'):format(table.concat(own, ', '), library)
end

--- The server sends no outcome for a size, which clients also ask for by themselves.
---@param size table
local function show_size(size)
  if size.proper == false then
    return message.warn('the file has errors, so it has no size')
  end
  local parts = {}
  if size.n0 then
    table.insert(parts, ('N0 %s, N %s, stack %s'):format(size.n0, size.n, size.stack))
  end
  if size.code then
    local verdict = size.loadable and 'loadable' or 'not loadable'
    local segments = ('%s of code, %s of data, %s of stacks'):format(size.code, size.data, size.system)
    table.insert(parts, ('%s words, %s: %s'):format(size.total, verdict, segments))
  end
  if size.templates then
    table.insert(parts, ('%s words: %s'):format(size.total, largest_first(size.templates)))
  end
  parts[#parts + 1] = size.refusal
  message.show(table.concat(parts, '; '))
end

--- Shows a token's progress, until the autocommand that it returns is deleted.
---@param token string
---@return integer
local function follow_progress(token)
  local title = ''
  return vim.api.nvim_create_autocmd('LspProgress', {
    callback = function(event)
      local progress = event.data.params
      if progress.token ~= token then
        return
      end
      title = progress.value.title or title
      if progress.value.kind == 'report' and progress.value.message then
        message.show(('%s: %s'):format(title, progress.value.message), { advice = ':Piton cancel stops it', passing = true })
      end
    end,
  })
end

---@param command string
---@param target piton.Target
function M.start(command, target)
  local _, client = server.find(target.uri)
  if not client then
    return message.warn('the file is no longer open')
  end
  local run_of = server.runs_program[command] and target.uri or nil
  -- The server would cancel the file's last run itself, but Neovim would not tell us.
  for _, other in pairs(running) do
    if run_of and other.run_of == run_of then
      other.stop()
    end
  end
  last_token = last_token + 1
  -- The server names its own tokens piton-server-N.
  local token = 'piton-nvim-' .. last_token
  local listener = follow_progress(token)
  local function finish()
    if running[token] then
      running[token] = nil
      vim.api.nvim_del_autocmd(listener)
    end
  end
  -- A run that does not end has no output, and that of the run before must not pass for it.
  local function close_output()
    if run_of then
      require('piton.output').close()
    end
  end
  local params = { command = command, arguments = { target }, workDoneToken = token }
  -- With no buffer named, Neovim first sends the waiting edits of every buffer, a library's too.
  local _, id = server.call(client, 'request', 'workspace/executeCommand', params, function(err, result)
    finish()
    if err and err.code ~= request_cancelled then
      close_output()
      message.warn(err.message)
    elseif command == 'piton.size' and result then
      show_size(result)
    elseif command == 'piton.clearResults' then
      require('piton.outcome').clear(target.uri)
    end
  end)
  -- Neovim never calls the handler of a cancelled request.
  local function stop()
    finish()
    close_output()
    server.call(client, 'cancel_request', id)
  end
  running[token] = { client_id = client.id, run_of = run_of, finish = finish, stop = stop }
end

--- Forgets the commands of a server that has ended.
---@param client_id integer
function M.forget(client_id)
  for _, command in pairs(running) do
    if command.client_id == client_id then
      command.finish()
    end
  end
end

--- Stops the commands that were given, and a run on save, whose token is the server's.
function M.cancel()
  local was_testing = require('piton.suite').cancel()
  local any = was_testing or next(running) ~= nil
  for _, command in pairs(running) do
    command.stop()
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = 'piton' })) do
    for token in pairs(client.progress.pending) do
      any = true
      server.call(client, 'notify', 'window/workDoneProgress/cancel', { token = token })
    end
  end
  message.show(any and 'Cancelled' or 'Nothing is running')
end

return M
