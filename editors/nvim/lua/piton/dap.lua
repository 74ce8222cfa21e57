--- Registers "piton-lsp dap" with nvim-dap, where that is installed.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

--- Saves the files that the adapter will read from disk, adds the buffer's input, and goes on to launch.
---@param config table
---@param launch fun(config: table)
local function prepare(config, launch)
  local uri = type(config.program) == 'string' and vim.uri_from_fname(vim.fn.fnamemodify(config.program, ':p'))
  local buffer, client
  if uri then
    buffer, client = server.find(uri)
  end
  if not buffer then
    return launch(config)
  end
  local problem = server.save_with_includes(uri)
  if problem then
    return message.warn(problem)
  end
  -- The adapter is a process of its own, so it is told the settings that choose the processor.
  local settings = client and vim.tbl_get(client.settings, 'piton')
  local chosen = settings and (settings.target or settings.loadAddress) and { target = settings.target, loadAddress = settings.loadAddress }
  launch(vim.tbl_extend('keep', config, { input = vim.b[buffer].piton_input, settings = chosen }))
end

-- nvim-dap calls enrich_config however a session starts, so :DapContinue sees the user's edits too.
local adapter = { type = 'executable', args = { 'dap' }, enrich_config = prepare }

---@param name string
---@param fields table
---@return table
local function configuration(name, fields)
  return vim.tbl_extend('force', { type = 'piton', request = 'launch', name = name, program = '${file}', stopOnEntry = true }, fields)
end

--- A configuration for each machine of a language.
---@param language piton.Language
---@return table[]
local function configurations(language)
  local all = {}
  for i, machine in ipairs(language.choices.debug) do
    local name = i == 1 and ('Debug the %s file'):format(language.title) or 'Debug on ' .. machine.title
    all[i] = configuration(name, { language = language.id, machine = i > 1 and machine.id or nil })
  end
  return all
end

--- Leaves alone an adapter or configurations that the user has defined.
---@return boolean installed
function M.register()
  local installed, dap = pcall(require, 'dap')
  if not installed then
    return false
  end
  -- The server may have been built or named since the last time.
  adapter.command = server.binary()
  dap.adapters.piton = dap.adapters.piton or adapter
  for filetype, language in pairs(require('piton.languages')) do
    dap.configurations[filetype] = dap.configurations[filetype] or configurations(language)
  end
  if dap.listeners then
    local machine = require('piton.machine')
    dap.listeners.after.stackTrace.piton = machine.on_stack_trace
    dap.listeners.after.event_terminated.piton = machine.close
    dap.listeners.after.disconnect.piton = machine.close
  end
  return true
end

--- Sets the text that the debugged program of a buffer reads, or with an empty text removes it.
---@param buffer integer
---@param text string
function M.set_input(buffer, text)
  vim.b[buffer].piton_input = text ~= '' and text .. '\n' or nil
  message.show(text ~= '' and 'In the debugger, the program will read: ' .. text or 'In the debugger, the program will have no input')
end

---@param uri string
---@return { name: string, range: lsp.Range }[]
local function tests_of(uri)
  local status, tests = server.ask(uri, 'piton/states', { uri = uri }), {}
  for _, state in ipairs(status and status.states or {}) do
    vim.list_extend(tests, state.tests)
  end
  return tests
end

---@param target piton.Target
---@param machine? string
function M.start(target, machine)
  if not M.register() then
    return message.warn('debugging needs the plugin nvim-dap')
  end
  local buffer = assert(server.find(target.uri))
  local program = vim.api.nvim_buf_get_name(buffer)
  if program == '' then
    return message.warn('save the buffer before debugging it')
  end
  -- The adapter takes a test by its name, and would debug the first of that name.
  local namesakes = vim.tbl_filter(function(test) return test.name == target.test end, target.test and tests_of(target.uri) or {})
  if #namesakes > 1 then
    return message.warn(('%d tests are named %s; rename one to debug it'):format(#namesakes, target.test))
  end
  local name = target.test or target.call or target.state or vim.fs.basename(program)
  local language = assert(server.language(target.uri))
  local other_machines = language.features.states and ':Piton debug-target shows the machine' or ':Piton debug <Tab> offers other machines'
  local advice = language.choices.debug[2] and other_machines
  if require('piton.machine').is_processor(machine) then
    advice = ':Piton stepi runs one instruction'
  end
  local fields = {
    program = program, language = language.id, state = target.state, test = target.test, call = target.call, machine = machine,
  }
  -- The adapter may be the user's own, which prepares nothing.
  prepare(configuration(name, fields), function(config)
    message.show('Debugging ' .. name, { advice = advice })
    require('dap').run(config)
  end)
end

--- Debugs the test that the cursor is in.
---@param uri string
---@param machine string If it is empty, the language's first.
function M.start_test_at_cursor(uri, machine)
  local language = assert(server.language(uri))
  local machines = vim.tbl_map(function(choice) return choice.id end, language.choices.debug)
  if machine ~= '' and not vim.list_contains(machines, machine) then
    return message.warn(('in %s, :Piton debug-test takes one of %s'):format(language.title, table.concat(machines, ', ')))
  end
  local buffer, client = server.find(uri)
  local line = vim.fn.line('.') - 1
  local column = server.protocol_column(vim.fn.getline('.'), vim.fn.col('.') - 1, assert(client).offset_encoding)
  local found
  for _, test in ipairs(buffer == vim.api.nvim_get_current_buf() and tests_of(uri) or {}) do
    local start = test.range.start
    -- Of several tests on the line, this takes the last that starts at or before the cursor.
    local is_on_line = start.line <= line and line <= test.range['end'].line
    if is_on_line and (not found or start.character <= column) then
      found = test
    end
  end
  if not found then
    return message.warn('the cursor is not in a (:test …)')
  end
  M.start({ uri = uri, test = found.name }, machine ~= '' and machine or nil)
end

return M
