--- Piton for Neovim: a thin client of piton-lsp. It works without a call of setup().
local M = {}

---@class piton.Options
---@field cmd? string The server's binary. By default the clone's, or piton-lsp on the PATH or in ~/.local/bin.
---@field settings? table The server's settings, such as { runOnSave = true }.
---@field inline_diagnostics? boolean False leaves the display of diagnostics to vim.diagnostic.config.

--- The plugin's own folder, editors/nvim.
M.folder = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h:h')

--- The file types that the server and the debugger take.
M.filetypes = vim.tbl_keys(require('piton.languages'))
table.sort(M.filetypes)

--- Whether a buffer is in one of the server's languages, and is no listing.
---@param buffer integer
---@return boolean
function M.is_source(buffer)
  return vim.list_contains(M.filetypes, vim.bo[buffer].filetype) and vim.bo[buffer].buftype == ''
end

---@type piton.Options
M.options = {}

--- Sets the options. They reach a running server after :Piton restart.
---@param options? piton.Options
function M.setup(options)
  M.options = options or {}
  assert(type(M.options.cmd or '') == 'string', 'piton: cmd is the path of piton-lsp, as a string')
  assert(type(M.options.settings or {}) == 'table', 'piton: settings is a table')
  if vim.lsp.config then
    -- Only what is given, so as to keep what the user has set there.
    local config = require('piton.lsp').config()
    vim.lsp.config('piton', { cmd = M.options.cmd and config.cmd, settings = M.options.settings and config.settings })
  end
end

return M
