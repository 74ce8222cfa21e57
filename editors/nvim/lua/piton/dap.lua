--- Registers "piton-lsp dap" with nvim-dap, where that is installed.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

local adapter = { type = 'executable', args = { 'dap' } }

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

--- The adapter reads the file and what it includes from disk.
---@param buffer integer
---@param uri string
local function save_with_includes(buffer, uri)
  local answer = server.ask(uri, 'piton/states', { uri = uri })
  local includes = answer and answer.includes or {}
  for _, open in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[open].modified and (open == buffer or vim.list_contains(includes, vim.uri_from_bufnr(open))) then
      vim.api.nvim_buf_call(open, function()
        vim.cmd('silent update')
      end)
    end
  end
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
  save_with_includes(buffer, target.uri)
  local name = target.test or target.call or target.state or vim.fs.basename(program)
  local language = assert(server.language(target.uri))
  local other_machines = language.features.states and ':Piton debug-fm8502 shows the machine' or ':Piton debug <Tab> offers other machines'
  local advice = machine == 'fm8502' and ':Piton stepi runs one instruction' or language.choices.debug[2] and other_machines
  message.show('Debugging ' .. name, { advice = advice })
  local fields = {
    program = program, language = language.id, state = target.state, test = target.test, call = target.call, machine = machine,
  }
  require('dap').run(configuration(name, fields))
end

return M
