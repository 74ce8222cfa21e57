--- :Piton, and the commands behind the lenses.
local calls = require('piton.calls')
local execute = require('piton.execute')
local message = require('piton.message')
local server = require('piton.client')

local M = {}

---@class piton.Target
---@field uri string
---@field state? string
---@field call? string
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

--- The subcommands that need no file. Each gets the rest of the line.
---@type table<string, fun(rest: string)>
local plain_commands = {
  backi = function() require('piton.machine').step('step_back') end,
  build = function() require('piton.build').run() end,
  cancel = execute.cancel,
  doc = function(name) require('piton.doc').show(name) end,
  failure = function() require('piton.outcome').go_to_failure() end,
  message = message.show_last,
  restart = function() require('piton.lsp').restart('Restarted the server') end,
  stepi = function() require('piton.machine').step('step_into') end,
}

--- The subcommands that work on a file.
---@type table<string, fun(target: piton.Target)>
local file_commands = {
  debug = function(target) require('piton.dap').start(target) end,
  ['debug-fm8502'] = function(target) require('piton.dap').start(target, 'fm8502') end,
}
for name, command in pairs(server_commands) do
  file_commands[name] = function(target) execute.start(command, target) end
end
file_commands.call = file_commands.run

--- The subcommands that can start at a subroutine.
local takes_call = { call = true, debug = true, ['debug-fm8502'] = true, emulate = true, profile = true, run = true }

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
  local found, answer = {}, server.ask(uri, 'piton/states', { uri = uri })
  for _, state in ipairs(answer and answer.states or {}) do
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
      action(vim.tbl_extend('force', target, { state = state }))
    end
  end)
end

---@return string[]
local function subcommands()
  local all = vim.list_extend(vim.tbl_keys(plain_commands), vim.tbl_keys(file_commands))
  table.sort(all)
  return all
end

--- Carries out a subcommand on the state or the call that its arguments name.
---@param name string
---@param rest string
---@param target piton.Target
local function start(name, rest, target)
  local state, call = rest ~= '' and rest or nil, nil
  if takes_call[name] then
    state, call = calls.parse(name == 'call' and 'call ' .. rest or rest)
  end
  if call == '' then
    return calls.ask_at_cursor(target.uri, function(asked)
      asked.state = state or asked.state
      with_state(asked, file_commands[name])
    end)
  end
  with_state({ uri = target.uri, state = state or target.state, call = call }, file_commands[name])
end

--- Carries out the arguments of :Piton.
---@param arguments string
function M.dispatch(arguments)
  local name, rest = arguments:match('^%s*(%S+)%s*(.-)%s*$')
  local target = current_target()
  if plain_commands[name] then
    plain_commands[name](rest)
  elseif not file_commands[name] then
    message.warn(('no subcommand %s; there are %s'):format(name, table.concat(subcommands(), ', ')))
  elseif not server.find(target.uri) then
    local is_source = require('piton').is_source(0)
    message.warn(not is_source and 'open a Piton file first' or server.missing() or 'the server is not running; try :Piton restart')
  elseif name == 'test' or name == 'clear' then
    file_commands[name]({ uri = target.uri, tests = rest ~= '' and vim.split(rest:upper(), '%s+') or nil })
  else
    start(name, rest, target)
  end
end

--- What may come next on a command line.
---@param line string
---@return string[]
local function candidates(line)
  local name, uri = line:match('Piton%s+(%S+)%s'), current_target().uri
  if not name then
    return subcommands()
  elseif takes_call[name] and line:find('%scall%s+%S*$') then
    return vim.tbl_map(function(routine) return routine.routine end, calls.routines(uri))
  elseif not file_commands[name] or line:find('%scall%s') then
    return {}
  end
  return vim.list_extend(names(uri, name == 'test'), { takes_call[name] and 'call' or nil })
end

--- Completes a subcommand, and after it the name of a state, a test or a subroutine.
---@param lead string
---@param line string
---@return string[]
function M.complete(lead, line)
  return vim.tbl_filter(function(word)
    return vim.startswith(word:lower(), lead:lower())
  end, candidates(line))
end

--- The client's side of lenses and code actions, so that they too show progress and can be cancelled.
---@return table<string, fun(command: lsp.Command)>
function M.for_lenses()
  local actions = {
    ['piton.call'] = function(routine) calls.ask(routine, file_commands.run) end,
    ['piton.debug'] = function(target) require('piton.dap').start(target, target.machine) end,
  }
  for name, command in pairs(server_commands) do
    actions[command] = file_commands[name]
  end
  -- A lens that only informs has no command, and 0.12 offers to run it all the same.
  local commands = { [''] = function(command) message.show(command.title) end }
  for name, action in pairs(actions) do
    commands[name] = function(command)
      -- Before 0.12, running a lens wipes its line of lenses.
      require('piton.lsp').refresh_lenses(vim.api.nvim_get_current_buf())
      action(command.arguments[1])
    end
  end
  return commands
end

return M
