--- Piton for Neovim: a thin client of piton-lsp. It works without a call of setup().
local M = {}

---@class piton.Options
---@field cmd? string The server's binary. By default the clone's, or piton-lsp on the PATH or in ~/.local/bin.
---@field settings? table The server's settings, such as { runOnSave = true }.
---@field files? { scm?: boolean } With scm, files that end in .scm are VLISP Scheme.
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

--- How the last command on the current buffer ended, for a status line. It is empty once that is stale.
---@return string
function M.result()
  local result = require('piton.results').of(vim.uri_from_bufnr(0))
  return result and require('piton.message').flatten(result.text) or ''
end

--- Gives .scm files the type vlisp, and those that are open as another Scheme's too.
local function take_scm_files()
  vim.filetype.add({ extension = { scm = function() return vim.tbl_get(M.options, 'files', 'scm') and 'vlisp' or 'scheme' end } })
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[buffer].filetype == 'scheme' and vim.endswith(vim.api.nvim_buf_get_name(buffer), '.scm') then
      vim.bo[buffer].filetype = 'vlisp'
    end
  end
end

--- Sets the options. They reach a running server after :Piton restart.
---@param options? piton.Options
function M.setup(options)
  M.options = options or {}
  assert(type(M.options.cmd or '') == 'string', 'piton: cmd is the path of piton-lsp, as a string')
  assert(type(M.options.settings or {}) == 'table', 'piton: settings is a table')
  assert(type(M.options.files or {}) == 'table', 'piton: files is a table, such as { scm = true }')
  if vim.lsp.config then
    -- Only what is given, so as to keep what the user has set there.
    local config = require('piton.lsp').config()
    vim.lsp.config('piton', { cmd = M.options.cmd and config.cmd, settings = M.options.settings and config.settings })
  end
  if vim.tbl_get(M.options, 'files', 'scm') then
    take_scm_files()
  end
end

return M
