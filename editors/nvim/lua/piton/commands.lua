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
---@field to? string
---@field machine? string
---@field term? string
---@field range? lsp.Range

local server_commands = {
  analyze = 'piton.analyze',
  clear = 'piton.clearResults',
  compile = 'piton.compile',
  emulate = 'piton.emulate',
  heap = 'piton.heap',
  link = 'piton.link',
  profile = 'piton.profile',
  prove = 'piton.prove',
  run = 'piton.run',
  size = 'piton.size',
  test = 'piton.test',
}

--- The file that the user is at, with the state if they are in its listing.
---@return piton.Target
local function current_target()
  local listing = vim.b.piton_listing
  return { uri = server.current_uri(), state = listing and listing.state }
end

--- The subcommands that need no file. Each gets the rest of the line.
---@type table<string, fun(rest: string)>
local plain_commands = {
  backi = function() require('piton.machine').step('step_back') end,
  build = function() require('piton.build').run() end,
  cancel = execute.cancel,
  doc = function(name) require('piton.doc').show(name) end,
  failure = function() require('piton.results').go_to_failure() end,
  message = message.show_last,
  repl = function() require('piton.repl').open(current_target().uri) end,
  restart = function() require('piton.lsp').restart('Restarted the server') end,
  stepi = function() require('piton.machine').step('step_into') end,
}

--- The subcommands that work from an open file, and make their own sense of the rest of the line.
---@type table<string, fun(uri: string, rest: string, lines?: integer[])>
local text_commands = {
  ['debug-test'] = function(uri, machine) require('piton.dap').start_test_at_cursor(uri, machine:lower()) end,
  eval = function(uri, term, lines) require('piton.eval').start(uri, term, lines) end,
  input = function(uri, text) require('piton.dap').set_input(assert(server.find(uri)), text) end,
  ['test-all'] = function(uri, folder) require('piton.suite').start(select(2, server.find(uri)), folder) end,
}

--- The subcommands that work on a file.
---@type table<string, fun(target: piton.Target)>
local file_commands = {
  debug = function(target) require('piton.dap').start(target, target.machine) end,
  ['debug-fm8502'] = function(target) require('piton.dap').start(target, 'fm8502') end,
  ['debug-target'] = function(target) require('piton.dap').start(target, 'target') end,
  ladder = function(target) require('piton.ladder').open(target) end,
}
for name, command in pairs(server_commands) do
  file_commands[name] = function(target) execute.start(command, target) end
end
file_commands.call = file_commands.run

--- The subcommands that can start at a subroutine.
local takes_call = {
  call = true, debug = true, ['debug-fm8502'] = true, ['debug-target'] = true, emulate = true, ladder = true, profile = true, run = true,
}

--- The names of a file's states or tests.
---@param uri string
---@param of_tests boolean
---@return string[]
local function names(uri, of_tests)
  local found, answer = {}, server.ask(uri, 'piton/states', { uri = uri })
  for _, state in ipairs(answer and answer.states or {}) do
    for _, named in ipairs(of_tests and state.tests or { state }) do
      if named.name ~= '' and not vim.list_contains(found, named.name) then
        found[#found + 1] = named.name
      end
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

--- The formats or the machines that a subcommand takes in a language.
---@param language piton.Language
---@param name string
---@return string[]
local function choices(language, name)
  return vim.tbl_map(function(choice) return choice.id end, language.choices[name] or {})
end

---@param language? piton.Language Without one, every subcommand is offered.
---@param name string
---@return boolean
local function offers(language, name)
  if language and (name == 'analyze' or name == 'call' or name == 'eval' or name == 'heap' or name == 'ladder') then
    return language.features[name] == true
  elseif language and name == 'input' then
    return not language.features.states
  elseif language and name == 'prove' then
    return language.features.analyze == true
  elseif language and (name == 'debug-fm8502' or name == 'debug-target' or name == 'stepi' or name == 'backi') then
    return vim.list_contains(choices(language, 'debug'), 'fm8502')
  end
  return true
end

---@param language? piton.Language
---@return string[]
local function subcommands(language)
  local all = vim.list_extend(vim.tbl_keys(plain_commands), vim.tbl_keys(file_commands))
  vim.list_extend(all, vim.tbl_keys(text_commands))
  table.sort(all)
  return vim.tbl_filter(function(name) return offers(language, name) end, all)
end

--- Carries out a subcommand in a language without states, where the argument is a format or a machine.
---@param name string
---@param rest string
---@param uri string
---@param language piton.Language
local function start_with_choice(name, rest, uri, language)
  local choice, known = rest:lower(), choices(language, name)
  if choice ~= '' and not vim.list_contains(known, choice) then
    local takes = #known > 0 and 'one of ' .. table.concat(known, ', ') or 'no argument'
    return message.warn(('in %s, :Piton %s takes %s'):format(language.title, name, takes))
  end
  file_commands[name]({ uri = uri, [name == 'compile' and 'to' or 'machine'] = choice ~= '' and choice or nil })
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
---@param lines? integer[] The first and last line of the command's range, if it has one.
function M.dispatch(arguments, lines)
  local name, rest = arguments:match('^%s*(%S+)%s*(.-)%s*$')
  local target = current_target()
  local language = server.language(target.uri)
  if lines and name ~= 'eval' then
    message.warn('only :Piton eval takes a range')
  elseif plain_commands[name] then
    plain_commands[name](rest)
  elseif not file_commands[name] and not text_commands[name] then
    message.warn(('no subcommand %s; there are %s'):format(name, table.concat(subcommands(language), ', ')))
  elseif not language then
    local no_server = server.missing() or 'the server is not running; try :Piton restart'
    message.warn(require('piton').is_source(0) and no_server or 'open a Piton or Scheme file first')
  elseif not offers(language, name) then
    message.warn(('%s has no :Piton %s'):format(language.title, name))
  elseif text_commands[name] then
    text_commands[name](target.uri, rest, lines)
  elseif name == 'test' or name == 'clear' then
    -- A Scheme folds names to lower case.
    local folded = language.bodies and rest:lower() or rest:upper()
    file_commands[name]({ uri = target.uri, tests = rest ~= '' and vim.split(folded, '%s+') or nil })
  elseif language.features.states then
    start(name, rest, target)
  else
    start_with_choice(name, rest, target.uri, language)
  end
end

--- What may come next on a command line.
---@param line string
---@return string[]
local function candidates(line)
  local name, uri = line:match('Piton%s+(%S+)%s'), current_target().uri
  local language = server.language(uri)
  if not name then
    return subcommands(language)
  elseif name == 'test-all' then
    return vim.fn.getcompletion(line:match('%S*$'), 'dir')
  elseif language and name == 'debug-test' then
    return choices(language, 'debug')
  elseif language and not language.features.states and name ~= 'test' then
    return choices(language, name)
  elseif takes_call[name] and line:find('%scall%s+%S*$') then
    return vim.tbl_map(function(routine) return routine.routine end, calls.routines(uri))
  elseif not file_commands[name] or line:find('%scall%s') then
    return {}
  end
  return vim.list_extend(names(uri, name == 'test'), { takes_call[name] and 'call' or nil })
end

--- Completes a subcommand, and after it the name of a state, a test, a subroutine, a format or a machine.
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
    ['piton.debug'] = file_commands.debug,
    ['piton.showLadder'] = file_commands.ladder,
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
