--- Opens "piton-lsp repl" in a terminal split.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

--- The file of a Scheme buffer, saved with those that it loads, since the prompt reads them from disk.
---@param buffer integer
---@return string? file
---@return string? problem
local function saved_file(buffer)
  local file = vim.api.nvim_buf_get_name(buffer)
  if file == '' then
    return nil, 'save the buffer, so that the REPL can load it'
  end
  local problem = server.save_with_includes(vim.uri_from_bufnr(buffer))
  if problem then
    return nil, problem
  elseif vim.fn.filereadable(file) == 0 then
    return nil, 'the REPL loads the file from disk; save it with :write'
  end
  return file
end

--- Opens a prompt. It loads the user's file if that is in VLISP Scheme.
---@param uri string
function M.open(uri)
  local missing = server.missing()
  if missing then
    return message.warn(missing)
  end
  -- A list is run without a shell. The binary's path must hold in the file's folder too.
  local command, options = { vim.fn.fnamemodify(vim.fn.exepath(server.binary()), ':p'), 'repl' }, vim.empty_dict()
  local language = server.language(uri)
  if language and language.features.repl then
    local file, problem = saved_file((assert(server.find(uri))))
    if not file then
      return message.warn(problem)
    end
    table.insert(command, file)
    options.cwd = vim.fs.dirname(file)
  end
  vim.api.nvim_open_win(vim.api.nvim_create_buf(false, true), true, { split = 'below', win = 0 })
  vim.bo.bufhidden = 'wipe'
  if vim.fn.has('nvim-0.11') == 1 then
    options.term = true
    vim.fn.jobstart(command, options)
  else
    vim.fn.termopen(command, options)
  end
  vim.cmd.startinsert()
end

return M
