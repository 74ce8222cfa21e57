if vim.g.loaded_piton then
  return
end
vim.g.loaded_piton = 1

if vim.fn.has('nvim-0.10') == 0 then
  vim.notify('piton: the language server needs Neovim 0.10 or later', vim.log.levels.WARN)
  return
end

vim.api.nvim_create_user_command('Piton', function(command)
  require('piton.commands').dispatch(command.args, command.range > 0 and { command.line1, command.line2 } or nil)
end, {
  nargs = '+',
  range = true,
  desc = 'Compile, run, test or debug the file',
  complete = function(lead, line)
    return require('piton.commands').complete(lead, line)
  end,
})

require('piton.lsp').enable()
