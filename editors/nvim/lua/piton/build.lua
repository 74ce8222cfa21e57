--- :Piton build, which builds the server in the clone that the plugin came with.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

local building = false

function M.run()
  if building then
    return message.show('The server is being built')
  elseif not server.clone() then
    return message.warn('the plugin is not in a clone of piton-lsp, so there is nothing to build')
  elseif vim.fn.executable('go') == 0 then
    return message.warn('building the server needs Go, and go is not on the PATH')
  end
  building = true
  message.show(('Building the server: %s'):format(server.build_command))
  vim.system(vim.split(server.build_command, ' '), { cwd = server.clone(), text = true }, vim.schedule_wrap(function(answer)
    building = false
    if answer.code ~= 0 then
      return message.warn('the server did not build: ' .. vim.trim(answer.stderr))
    end
    require('piton.lsp').restart('Built the server')
  end))
end

return M
