--- :checkhealth piton
local M = {}

function M.check()
  local health = vim.health
  health.start('Piton')
  if vim.fn.has('nvim-0.10') == 0 then
    return health.error('Neovim is older than 0.10')
  end

  local server = require('piton.client')
  local missing = server.missing()
  if missing then
    return health.error(missing, { server.clone() and 'The clone is ' .. server.clone() })
  end
  local path = vim.fn.exepath(server.binary())
  local started, process = pcall(vim.system, { path, 'version' }, { text = true })
  local answer = started and process:wait(5000) or { stderr = process }
  if answer.code == 0 then
    health.ok(('%s, at %s'):format(vim.trim(answer.stdout), path))
  else
    health.error(('%s does not run: %s'):format(path, vim.trim(answer.stderr or '')))
  end

  if #vim.lsp.get_clients({ name = 'piton' }) > 0 then
    health.ok('the server is running')
  else
    health.info('the server starts when a file of the type ' .. table.concat(require('piton').filetypes, ' or ') .. ' is opened')
  end
  if require('piton.dap').register() then
    health.ok('the debugger is registered with nvim-dap')
  else
    health.info('install nvim-dap to debug')
  end
end

return M
