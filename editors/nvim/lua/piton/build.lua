--- :Piton build, which builds the server in the clone that the plugin came with.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

---@param answer vim.SystemCompleted
local function finish(answer)
  server.building = false
  if answer.code ~= 0 then
    return message.warn('the server did not build: ' .. vim.trim(answer.stderr))
  end
  require('piton.lsp').restart('Built the server')
end

--- Builds in the background. With no screen it waits, since a script would quit before the build ends.
function M.run()
  if server.building then
    return message.show('The server is being built')
  elseif not server.clone() then
    return message.warn('the plugin is not in a clone of piton-lsp, so there is nothing to build')
  elseif vim.fn.executable('go') == 0 then
    return message.warn('building the server needs Go, and go is not on the PATH')
  end
  server.building = true
  message.show(('Building the server: %s'):format(server.build_command))
  local command, options = vim.split(server.build_command, ' '), { cwd = server.clone(), text = true }
  if #vim.api.nvim_list_uis() > 0 then
    vim.system(command, options, vim.schedule_wrap(finish))
    return
  end
  local answer = vim.system(command, options):wait()
  finish(answer)
  -- A script sees no message, so it gets an error.
  assert(answer.code == 0, 'piton: the server did not build: ' .. answer.stderr)
end

return M
