--- Finds the server, and hides how Neovim's versions differ in calling it.
local M = {}

--- The server's binary, which may not exist.
---@return string
function M.binary()
  local cmd = vim.lsp.config and vim.lsp.config.piton and vim.lsp.config.piton.cmd
  return type(cmd) == 'table' and cmd[1] or M.default_binary()
end

--- The binary that setup() named, or else the one that "make install" left.
---@return string
function M.default_binary()
  local chosen = require('piton').options.cmd
  if chosen then
    return vim.fs.normalize(chosen)
  end
  local installed = vim.fs.normalize('~/.local/bin/piton-lsp')
  return vim.fn.executable('piton-lsp') == 0 and vim.fn.executable(installed) == 1 and installed or 'piton-lsp'
end

--- What to do about a missing binary, or nil if it is there.
---@return string?
function M.missing()
  if vim.fn.executable(M.binary()) == 0 then
    return ('cannot find %s; run "make install", or name it in require("piton").setup({ cmd = ... })'):format(M.binary())
  end
end

--- The loaded buffer of a URI, and its client. vim.uri_to_bufnr would make a buffer, and miss an unnamed one.
---@param uri string
---@return integer? buffer
---@return vim.lsp.Client? client
function M.find(uri)
  for _, client in ipairs(vim.lsp.get_clients({ name = 'piton' })) do
    for buffer in pairs(client.attached_buffers) do
      if vim.api.nvim_buf_is_loaded(buffer) and vim.uri_from_bufnr(buffer) == uri then
        return buffer, client
      end
    end
  end
end

--- Calls a client's function, which became a method in 0.11.
---@param client vim.lsp.Client
---@param name string
function M.call(client, name, ...)
  if vim.fn.has('nvim-0.11') == 1 then
    return client[name](client, ...)
  end
  return client[name](...)
end

---@param message string
---@param level? integer
function M.notify(message, level)
  vim.notify('piton: ' .. message, level or vim.log.levels.WARN)
end

return M
