--- Registers "piton-lsp dap" with nvim-dap, where that is installed.
local server = require('piton.client')

local M = {}

---@param name string
---@param fields table
---@return table
local function configuration(name, fields)
  return vim.tbl_extend('force', { type = 'piton', request = 'launch', name = name, program = '${file}', stopOnEntry = true }, fields)
end

--- Leaves alone an adapter or configurations that the user has defined.
---@return boolean installed
function M.register()
  local installed, dap = pcall(require, 'dap')
  if not installed then
    return false
  end
  dap.adapters.piton = dap.adapters.piton or { type = 'executable', command = server.binary(), args = { 'dap' } }
  dap.configurations.piton = dap.configurations.piton
    or { configuration('Debug the Piton file', {}), configuration('Debug on FM8502', { machine = 'fm8502' }) }
  return true
end

---@param target piton.Target
function M.start(target)
  if not M.register() then
    return server.notify('debugging needs the plugin nvim-dap')
  end
  local buffer = assert(server.find(target.uri))
  local program = vim.api.nvim_buf_get_name(buffer)
  if program == '' then
    return server.notify('save the buffer before debugging it')
  end
  -- The adapter reads the file from disk.
  vim.api.nvim_buf_call(buffer, vim.cmd.update)
  local name = target.test or target.state or vim.fs.basename(program)
  require('dap').run(configuration(name, { program = program, state = target.state, test = target.test }))
end

return M
