--- :Piton, and the commands behind the lenses.
local server = require('piton.client')

local M = {}

---@class piton.Target
---@field uri string
---@field state? string
---@field test? string
---@field tests? string[]

local server_commands = {
  analyze = 'piton.analyze',
  clear = 'piton.clearResults',
  compile = 'piton.compile',
  emulate = 'piton.emulate',
  link = 'piton.link',
  profile = 'piton.profile',
  run = 'piton.run',
  size = 'piton.size',
  test = 'piton.test',
}

local request_cancelled = -32800

--- How to cancel each command under way, by its progress token.
---@type table<string, fun()>
local running = {}
local last_token = 0

---@param text string
local function echo(text)
  -- A message wider than the screen would stop the user with a prompt.
  vim.api.nvim_echo({ { vim.fn.strcharpart(text, 0, vim.v.echospace) } }, false, {})
end

---@param command string
---@param target piton.Target
local function execute(command, target)
  local buffer, client = assert(server.find(target.uri))
  last_token = last_token + 1
  local token, echoed = 'piton-' .. last_token, false
  local listener = vim.api.nvim_create_autocmd('LspProgress', {
    pattern = 'report',
    callback = function(event)
      local progress = event.data.params
      if progress.token == token and progress.value.message and vim.fn.mode() ~= 'c' then
        echoed = true
        echo(progress.value.message .. '  (:Piton cancel stops it)')
      end
    end,
  })
  local function finish()
    if running[token] then
      running[token] = nil
      vim.api.nvim_del_autocmd(listener)
    end
  end
  local params = { command = command, arguments = { target }, workDoneToken = token }
  local _, id = server.call(client, 'request', 'workspace/executeCommand', params, function(err, result)
    finish()
    if err and err.code ~= request_cancelled then
      server.notify(err.message)
    elseif command == 'piton.size' and result and result.proper == false then
      server.notify('the file has errors, so it has no size')
    elseif command == 'piton.size' and result and result.total then
      local verdict = result.loadable and 'loadable' or 'not loadable'
      echo(('%s words, %s: %s of code, %s of data, %s of stacks'):format(result.total, verdict, result.code, result.data, result.system))
    elseif echoed and not err then
      echo('')
    end
  end, buffer)
  -- Neovim never calls the handler of a cancelled request.
  running[token] = function()
    finish()
    server.call(client, 'cancel_request', id)
  end
end

local function cancel()
  echo(next(running) and 'Cancelled' or 'Nothing is running')
  for _, stop in pairs(running) do
    stop()
  end
end

--- The file that the user is at: the current buffer's, or the source of a listing.
---@return piton.Target
local function current_target()
  local listing = vim.b.piton_listing
  return listing and { uri = listing.uri, state = listing.state } or { uri = vim.uri_from_bufnr(0) }
end

--- The names of a file's states or tests.
---@param uri string
---@param of_tests boolean
---@return string[]
local function names(uri, of_tests)
  local found, buffer, client = {}, server.find(uri)
  local answer = client and server.call(client, 'request_sync', 'piton/states', { uri = uri }, 10000, buffer)
  for _, state in ipairs(answer and answer.result and answer.result.states or {}) do
    for _, named in ipairs(of_tests and state.tests or { state }) do
      found[#found + 1] = named.name ~= '' and named.name or nil
    end
  end
  return found
end

--- Calls action once the target has a state, which the user chooses if there are several.
---@param target piton.Target
---@param action fun(target: piton.Target)
local function with_state(target, action)
  local states = target.state and {} or names(target.uri, false)
  if #states < 2 then
    return action(target)
  end
  vim.ui.select(states, { prompt = 'Which state?' }, function(state)
    if state then
      action({ uri = target.uri, state = state })
    end
  end)
end

---@return string[]
local function subcommands()
  local all = vim.list_extend({ 'cancel', 'debug', 'restart' }, vim.tbl_keys(server_commands))
  table.sort(all)
  return all
end

--- Carries out the arguments of :Piton.
---@param arguments string
function M.dispatch(arguments)
  local name, rest = arguments:match('^%s*(%S+)%s*(.-)%s*$')
  local command, target = server_commands[name], current_target()
  if name == 'cancel' then
    cancel()
  elseif name == 'restart' then
    require('piton.lsp').restart()
  elseif not command and name ~= 'debug' then
    server.notify(('no subcommand %s; there are %s'):format(name, table.concat(subcommands(), ', ')))
  elseif not server.find(target.uri) then
    local is_piton = vim.bo.filetype == 'piton'
    server.notify(not is_piton and 'open a Piton file first' or server.missing() or 'the server is not running; try :Piton restart')
  elseif name == 'test' or name == 'clear' then
    execute(command, { uri = target.uri, tests = rest ~= '' and vim.split(rest:upper(), '%s+') or nil })
  else
    target.state = rest ~= '' and rest or target.state
    with_state(target, command and function(chosen)
      execute(command, chosen)
    end or require('piton.dap').start)
  end
end

--- Completes a subcommand, and after it the name of a state or a test.
---@param lead string
---@param line string
---@return string[]
function M.complete(lead, line)
  local name = line:match('Piton%s+(%S+)%s')
  return vim.tbl_filter(function(word)
    return vim.startswith(word:lower(), lead:lower())
  end, name and names(current_target().uri, name == 'test') or subcommands())
end

--- The client's side of lenses and code actions, so that they too show progress and can be cancelled.
---@return table<string, fun(command: lsp.Command)>
function M.for_lenses()
  local commands = {
    ['piton.debug'] = function(command)
      require('piton.dap').start(command.arguments[1])
    end,
  }
  for _, name in pairs(server_commands) do
    commands[name] = function(command)
      execute(name, command.arguments[1])
    end
  end
  return commands
end

return M
